"""What a run tells the outside: files, terminal and tracking all follow these events."""

from dataclasses import dataclass
from typing import TypeAlias

from windray.core.arrays import Layout


@dataclass(frozen=True, eq=False)
class Solution:
    """A valid layout that beats all earlier ones for its problem."""

    problem: int  # its place in the input, from 0
    layout: Layout  # one (x, y) row for each turbine
    power: float  # in binary64
    algorithm: str
    worker: str
    elapsed: float  # seconds into the run
    optimal: bool  # proven so by an upper bound


@dataclass(frozen=True)
class TaskDone:
    problem: int
    algorithm: str
    worker: str
    began: float
    ended: float
    gain: float  # to the problem's best power
    start_worker: str | None  # who found the layout that the task started from
    start_power: float  # that layout's power, as the task's worker measured it
    figures: dict[str, float] | None = None  # of the layout that it found; see `Appraiser`


@dataclass(frozen=True)
class Notice:
    """Something went wrong, and the run goes on."""

    message: str


Event: TypeAlias = Solution | TaskDone | Notice
