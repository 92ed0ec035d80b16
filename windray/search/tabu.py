"""Tabu search: short walks through one strip after another, each kept up to its best point."""

from windray.devices.farm import Farm
from windray.search.greedy import exchange
from windray.search.strips import pick, random_strip
from windray.search.task import Budget, Task
from windray.settings import AlgorithmSettings


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    tabu = settings.tabu
    while not budget.over():
        farm.tabu(random_strip(farm, tabu.strip_rows), pick(farm.rng, tabu.tenure), tabu)
    exchange(farm, budget, settings.greedy)
    return task.price
