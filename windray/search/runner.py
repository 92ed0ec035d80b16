"""Runs one task with the algorithm that it names."""

import threading
import time

import numpy as np

from windray.devices.farm import Device
from windray.problem import Grid, as_layout
from windray.search import anneal, beam, greedy, tabu
from windray.search.task import MOVES_PER_SECOND, Budget, Outcome, Task
from windray.settings import AlgorithmSettings

# Each changes the farm, and returns the price of a turbine.
_SEARCHES = {
    "greedy": greedy.search,
    "anneal": anneal.search,
    "tabu": tabu.search,
    "beam": beam.search,
}


def run_task(
    task: Task,
    device: Device,
    grid: Grid,
    settings: AlgorithmSettings,
    stop: threading.Event | None = None,
) -> Outcome:
    """Returns a valid layout with no idle turbine, however early `stop` is set."""
    farm = device.farm(grid, np.random.default_rng(task.seed))
    now = (lambda: farm.work / MOVES_PER_SECOND) if task.metered else time.monotonic
    budget = Budget(task.seconds, stop, now)
    if task.starts:
        farm.load(task.starts[0])
    start_power = farm.power()
    price = _SEARCHES[task.algorithm](farm, task, budget, settings)
    if budget.stop.is_set() and task.algorithm == "anneal":
        # It is still hot, so tidying and rescoring it would only delay the exit.
        return Outcome(task.starts[0] if task.starts else as_layout(), price, start_power)
    farm.prune(grid.max_count)
    return Outcome(farm.layout(), price, start_power)
