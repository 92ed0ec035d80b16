"""Greedy placement: the first answers, the finish of every task, and a simple search of its own."""

import math

from windray.core.settings import AlgorithmSettings, GreedySettings
from windray.devices.farm import Farm, Rows
from windray.search.grid.strips import random_strip
from windray.search.task import Budget, Task


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    greedy = settings.greedy
    if not task.starts:
        fill(farm, budget, farm.rows, math.ceil(farm.grid.wind.size / greedy.sketch_cells))
        fill(farm, budget, farm.rows)
        return task.price
    while not budget.over():
        first_stride = int(farm.rng.integers(greedy.max_stride)) + 1
        farm.refill(random_strip(farm, greedy.strip_rows), first_stride)
    exchange(farm, budget, greedy)
    return task.price


def fill(farm: Farm, budget: Budget, strip: Rows, stride: int = 1) -> None:
    """Adds the best cell of the strip while one gains. Runs one slice even without budget."""
    for _ in farm.greedy(strip, stride):
        if budget.over():
            return


def exchange(farm: Farm, budget: Budget, settings: GreedySettings) -> None:
    """Moves the weakest turbines to the best cells anywhere, if the farm gains by it.

    Searches that stay in a strip need this at the cap, where no strip can grow on its own.
    """
    before, record = farm.layout(), farm.power()
    weakest = int(farm.rng.integers(1 + int(settings.exchange_share * farm.count))) + 1
    farm.prune(max(farm.grid.max_count - weakest, 0))
    fill(farm, budget.overtime(), farm.rows)
    if farm.power() < record:
        farm.load(before)
