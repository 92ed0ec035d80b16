"""Greedy placement: the first answers, the finish of every task, and a simple search of its own."""

import math

from windray.devices.cpu import Farm, Rows
from windray.search.strips import rebuild_strips
from windray.search.task import Budget, Task
from windray.settings import AlgorithmSettings, GreedySettings

_CELLS_PER_SLICE = 100_000


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    greedy = settings.greedy

    def refill(strip: Rows) -> None:
        # A coarse first pass is what makes one refill differ from the last.
        fill(farm, budget, strip, int(farm.rng.integers(greedy.first_stride)) + 1)
        fill(farm, budget, strip)

    if task.starts:
        rebuild_strips(farm, budget, greedy.strip_rows, refill)
        exchange(farm, budget, greedy)
    else:
        fill(farm, budget, farm.rows, greedy.first_stride)
        fill(farm, budget, farm.rows)
    return task.price


def fill(farm: Farm, budget: Budget, strip: Rows, stride: int = 1) -> None:
    """Adds the best cell of the strip while one gains. Runs one slice even without budget."""
    hopes = farm.fresh_hopes(strip)
    looks = math.ceil(_CELLS_PER_SLICE * stride / farm.grid.width)
    while not farm.greedy(strip, stride, looks, hopes) and not budget.over():
        pass


def exchange(farm: Farm, budget: Budget, settings: GreedySettings) -> None:
    """Moves the weakest turbines to the best cells anywhere, if the farm gains by it.

    Searches that stay in a strip need this at the cap, where no strip can grow on its own.
    """
    before, record = farm.layout(), farm.power()
    weakest = int(farm.rng.integers(1 + int(settings.exchange_share * farm.count))) + 1
    farm.prune(max(farm.grid.max_count - weakest, 0))
    fill(farm, budget.unlimited(), farm.rows)
    if farm.power() < record:
        farm.load(before)
