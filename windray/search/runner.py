"""Runs one task with the algorithm that it names."""

import threading
import time

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import as_layout
from windray.core.grid import Grid
from windray.core.problem import SearchSpace
from windray.core.settings import AlgorithmSettings, PlaneSettings
from windray.devices.device import Device
from windray.devices.farm import Farm, Group
from windray.devices.plane import Layouts, PlaneKernels
from windray.search.grid import anneal, beam, greedy, tabu
from windray.search.plane import energy, packing, patterns
from windray.search.task import MOVES_PER_SECOND, Budget, Outcome, StoppedWhileHotError, Task

_CHOICES = 24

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
    space: SearchSpace,
    settings: AlgorithmSettings,
    stop: threading.Event | None = None,
) -> Outcome:
    """Returns a valid layout, however early `stop` is set.

    Only a first answer on a plane can fall short, by lacking turbines for which it found no room.
    """
    rng, stop = np.random.default_rng(task.seed), stop or threading.Event()
    if isinstance(space, Grid):
        farm = device.farm(space, rng, Group(task.width, settings.strips, task.metered))
        return _on_grid(farm, task, _budget(task, farm, stop), settings)
    kernels = device.plane_kernels(space.with_count(task.count) if task.count else space, rng)
    return _on_plane(kernels, task, _budget(task, kernels, stop), settings.plane)


def _budget(task: Task, meter: Farm | PlaneKernels, stop: threading.Event) -> Budget:
    now = (lambda: meter.work / MOVES_PER_SECOND) if task.metered else time.monotonic
    return Budget(task.seconds, stop, now)


def _on_grid(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> Outcome:
    if task.starts:
        farm.load(task.starts[0])
    start_power = farm.power()
    try:
        price = _SEARCHES[task.algorithm](farm, task, budget, settings)
    except StoppedWhileHotError:
        # Tidying and rescoring it would only delay the exit.
        return Outcome(task.starts[0] if task.starts else as_layout(), task.price, start_power)
    farm.prune(farm.grid.max_count)
    return Outcome(farm.layout(), price, start_power)


def _on_plane(
    kernels: PlaneKernels, task: Task, budget: Budget, settings: PlaneSettings
) -> Outcome:
    plane = kernels.plane
    known = (
        task.starts[0] if task.starts else plane.start if task.fallback is None else task.fallback
    )
    local = plane.to_local(known)
    if plane.is_packing and known is plane.start and len(known) == plane.count:
        return Outcome(known, 0.0, 0.0)
    search = (
        packing.search if plane.is_packing else patterns.search if plane.pattern else energy.search
    )
    if len(known) > plane.count:  # it is for a larger count
        kept = _most_useful(kernels, local)
        known, local = known[kept], local[kept]
    if (found := search(kernels, task, local, budget, settings)) is None:
        return Outcome(task.starts[0] if task.starts else known, 0.0, 0.0)
    layout = plane.to_world(found)
    # A turbine that has not moved may stand on a limit, which rounding would take it across.
    unmoved = np.flatnonzero((found[: len(known)] == local).all(axis=1))
    layout[unmoved] = known[unmoved]
    return Outcome(layout, 0.0, 0.0)


def _most_useful(kernels: PlaneKernels, layout: Layouts) -> NDArray[np.intp]:
    """The best of a few random choices of as many turbines as the plane takes."""
    choices = np.sort(
        [kernels.rng.permutation(len(layout))[: kernels.plane.count] for _ in range(_CHOICES)]
    )
    return np.asarray(choices[kernels.evaluate(layout[choices]).values.argmax()])
