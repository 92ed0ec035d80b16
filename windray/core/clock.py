"""The run's clock. It is monotonic, and means the same in every process of a machine."""

import os
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

# An interpreter starts well within this. A process that is older was a script before it was us.
_LONGEST_START_UP = 2.0


class Deadline(Protocol):
    def elapsed(self) -> float: ...

    def left(self) -> float: ...


@dataclass(frozen=True)
class Clock:
    limit: float
    start: float = field(default_factory=time.monotonic)

    def elapsed(self) -> float:
        return time.monotonic() - self.start

    def left(self) -> float:
        return self.limit - self.elapsed()

    def ending_earlier(self, seconds: float) -> "Clock":
        return Clock(self.limit - seconds, self.start)


def process_start() -> float:
    """When this interpreter started, on the monotonic clock. Call it before any slow import."""
    age = time.process_time()
    try:
        ticks = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[19])
        true_age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
    except OSError:
        true_age = age
    return time.monotonic() - (true_age if 0 <= true_age < _LONGEST_START_UP else age)
