"""What passes between the main process and Ray's driver.

A `ClusterSpec` goes out first, and then for each run a `SearchRequest` out and DONE back. Lists of
events, READY (one worker is) and ALL_READY come back at any time, and something always does soon.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windray.core.problem import SearchSpace
from windray.core.settings import AlgorithmSettings, Settings
from windray.portfolio.coordinator import Coordinator

READY, ALL_READY, DONE = "ready", "all ready", "done"


@dataclass(frozen=True)
class ClusterSpec:
    settings: Settings
    self_check_space: SearchSpace
    cells: int  # of all the grids of a run, for sizing Ray's object store


@dataclass(frozen=True)
class SearchRequest:
    spaces: Sequence[SearchSpace]
    settings: AlgorithmSettings
    coordinator: Coordinator


@dataclass(frozen=True)
class Failure:
    """The driver's last message. Its log would not do, since Ray goes on writing there."""

    reason: str


@dataclass(frozen=True)
class BatchRequest:
    """For the other driver, which answers with (index, result) for each job, and else with
    `Progress` or READY."""

    jobs: Sequence[Callable[[None, Callable[[float], None]], object]]
    address: str | None
    workers: int  # if Ray starts here
    result_bytes: int  # of one job
    cores: int  # of one job, or as many as a node has
    wants_gpu: bool


class Progress(NamedTuple):
    job: int
    share: float
