"""A piece of work, its budget and its outcome."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from windray.core.arrays import Layout

# What a second is worth when a budget is paid in work: roughly the pace of one core.
MOVES_PER_SECOND = 25e6
_OVERTIME_SHARE, _LEAST_OVERTIME = 0.1, 0.1


@dataclass(frozen=True, eq=False)
class Task:
    problem: int
    algorithm: str
    seconds: float
    seed: tuple[int, ...]
    # None: build a layout from nothing. One: improve it. Several: splice the rest into the first.
    starts: tuple[Layout, ...] = ()
    # Anneal the whole grid, or a beam of crystals, from this temperature. None: refine strips.
    heat: float | None = None
    number: int = 0  # among the anneals of its round
    price: float = 0.0  # of a turbine, as last found for this problem
    fallback: Layout | None = None  # with no start: the best so far, in case none can be built
    metered: bool = False  # the seconds are paid in moves scored, not in time
    count: int | None = None  # of turbines, on a plane that leaves it open
    width: int = 1  # the CPU threads that it may anneal on


@dataclass(frozen=True)
class Pause:
    """In place of a task: the thread leaves its core to a wide one, and asks again later."""

    seconds: float


@dataclass(frozen=True, eq=False)
class Outcome:
    layout: Layout
    price: float
    start_power: float  # of the first start, as the worker's own farm measured it; 0 on a plane


class StoppedWhileHotError(Exception):
    """The run was stopped during an anneal, whose layout is then far from a local optimum."""


class Budget:
    """A span of time that begins now, and that another thread can end early."""

    def __init__(
        self,
        seconds: float,
        stop: threading.Event | None = None,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seconds = max(seconds, 1e-9)
        self.stop = stop or threading.Event()
        self._now = now
        self._start = now()

    def progress(self) -> float:
        """The share that is spent; 1 or more when the budget is over."""
        return 1.0 if self.stop.is_set() else (self._now() - self._start) / self.seconds

    def over(self) -> bool:
        return self.progress() >= 1

    def part(self, share: float = 1.0) -> "Budget":
        """A share of what is left."""
        return Budget(share * self.seconds * (1 - self.progress()), self.stop, self._now)

    def overtime(self) -> "Budget":
        """For closing work, which is brief except on huge grids."""
        return Budget(max(_OVERTIME_SHARE * self.seconds, _LEAST_OVERTIME), self.stop, self._now)
