"""Beam search: sweeps narrow strips from west to east, to build a layout or to rebuild one."""

from windray.devices.farm import Farm, Rows, Sweep
from windray.search.greedy import exchange
from windray.search.strips import pick, random_strip, rows_around
from windray.search.task import Budget, Task
from windray.settings import AlgorithmSettings, BeamSettings


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    beam = settings.beam
    if not task.starts:
        _build(farm, budget, beam)
    while not budget.over():
        _sweep(farm, random_strip(farm, beam.strip_rows), beam, 0.0)
    exchange(farm, budget, settings.greedy)
    return task.price


def _build(farm: Farm, budget: Budget, settings: BeamSettings) -> None:
    """The price falls from pass to pass, so that the first strips do not use up the cap."""
    height = max(settings.strip_rows)
    for price in settings.prices:
        for begin in range(0, farm.grid.height, height):
            if budget.over():
                return
            _sweep(farm, rows_around(farm, begin, begin + height), settings, price)


def _sweep(farm: Farm, strip: Rows, settings: BeamSettings, price: float) -> None:
    stride, toll = pick(farm.rng, settings.strides), pick(farm.rng, settings.tolls)
    farm.beam(strip, Sweep(settings.width, stride, price * farm.grid.unit, toll))
