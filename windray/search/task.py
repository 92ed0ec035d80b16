"""A piece of work, its budget and its outcome."""

import threading
import time
from dataclasses import dataclass

from windray.problem import Layout


@dataclass(frozen=True, eq=False)
class Task:
    problem: int
    algorithm: str
    seconds: float
    seed: tuple[int, ...]
    # None: build a layout from nothing. One: improve it. Several: splice the rest into the first.
    starts: tuple[Layout, ...] = ()
    # Anneal the whole site from this temperature, where otherwise strips would be refined.
    heat: float | None = None
    price: float = 0.0  # of a turbine, as last found for this problem


@dataclass(frozen=True, eq=False)
class Outcome:
    layout: Layout
    price: float
    start_power: float  # of the first start, as the worker's own farm measured it


class Budget:
    """A span of time that begins now, and that another thread can end early."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self.seconds = max(seconds, 1e-9)
        self.stop = stop or threading.Event()
        self._start = time.monotonic()

    def progress(self) -> float:
        """The share that is spent; 1 or more when the budget is over."""
        return 1.0 if self.stop.is_set() else (time.monotonic() - self._start) / self.seconds

    def over(self) -> bool:
        return self.progress() >= 1

    def part(self, share: float = 1.0) -> "Budget":
        """A share of what is left."""
        return Budget(share * self.seconds * (1 - self.progress()), self.stop)

    def unlimited(self) -> "Budget":
        """For brief closing work, which only a stop should cut short."""
        return Budget(float("inf"), self.stop)
