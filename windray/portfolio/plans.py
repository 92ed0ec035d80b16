"""What the scheduler knows of workers and problems, and a task as it plans one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.core.problem import SearchSpace
from windray.core.settings import ScheduleSettings
from windray.devices.cpu.host import TilingRules, most_strips
from windray.portfolio.counts import CountSearch
from windray.portfolio.pool import Elite, ElitePool

GPUS = "gpus"  # the partition of all GPUs; the CPU threads of each node form another


class WorkerOffer(NamedTuple):
    name: str
    threads: int
    partition: str = ""


@dataclass(frozen=True, eq=False)
class TaskPlan:
    """A task before it has a worker and a seed."""

    problem: int
    algorithm: str
    seconds: float
    starts: tuple[Elite, ...] = ()
    partition: str = ""
    ends: float = 0.0  # by the run's clock
    # The rest is for the anneals of a round.
    round: int | None = None
    heat: float | None = None
    number: int = 0
    width: int = 1
    portion: float = 0.0  # of the problem's round


class ProblemState:
    """One problem's best layouts, and what follows from them for its claim on the threads."""

    def __init__(self, space: SearchSpace, settings: ScheduleSettings) -> None:
        self.pool = ElitePool(settings.pool_size, settings.pool_distance)
        self.closed = False  # its best layout is proven optimal
        self.on_grid = isinstance(space, Grid)
        self.counts = None
        if isinstance(space, Plane) and space.fewest:
            self.counts = CountSearch(space.fewest, space.count)
        self._space = space
        self._settings = settings

    def size(self) -> float:
        return self._turbines() + self._settings.base_weight

    def weight(self) -> float:
        return 0.0 if self.closed else math.pow(self.size(), self._settings.weight_exponent)

    def strips(self, rules: TilingRules) -> int:
        """How many can share one anneal."""
        space = self._space
        return most_strips(space, self._turbines(), rules) if isinstance(space, Grid) else 1

    def _turbines(self) -> int:
        return len(self.pool.members[0].layout)
