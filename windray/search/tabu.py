"""Tabu search: short walks through one strip after another, each kept up to its best point."""

from windray.devices.cpu import Farm
from windray.search.greedy import exchange
from windray.search.strips import pick, random_strip
from windray.search.task import Budget, Task
from windray.settings import AlgorithmSettings


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    tabu = settings.tabu
    while not budget.over():
        farm.tabu(
            random_strip(farm, tabu.strip_rows),
            iterations=tabu.iterations,
            tenure=pick(farm.rng, tabu.tenure),
            windows=tabu.windows,
            half_columns=tabu.half_columns,
            half_rows=tabu.half_rows,
            candidates=tabu.candidates,
        )
    exchange(farm, budget, settings.greedy)
    return task.price
