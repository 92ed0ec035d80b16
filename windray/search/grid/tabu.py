"""Tabu search: short walks through one strip after another, each kept up to its best point."""

from windray.core.settings import AlgorithmSettings
from windray.devices.farm import Farm
from windray.search.grid.greedy import exchange
from windray.search.grid.strips import random_strip
from windray.search.sampling import pick
from windray.search.task import Budget, Task


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    tabu = settings.tabu
    while not budget.over():
        farm.tabu(random_strip(farm, tabu.strip_rows), pick(farm.rng, tabu.tenure), tabu)
    exchange(farm, budget, settings.greedy)
    return task.price
