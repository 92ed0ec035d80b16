"""The library's entry point."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from windray.cluster.engine import Engine, require_device
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.events import Event, Notice, Solution
from windray.core.problem import Problem
from windray.core.settings import load_settings
from windray.problems.kinds import read_yaml_input


@dataclass(frozen=True)
class Result:
    solutions: tuple[Solution, ...]  # the best for each problem, in the problems' order
    elapsed: float
    interrupted: bool  # by Ctrl-C


def read_site(path: str | os.PathLike[str]) -> Problem:
    """The problem of a YAML file, for `solve`: a site, a windIO system, a lattice or a packing.

    Its `power(layout)` is what is maximised, and `fault(layout)` says why a layout is invalid.
    """
    source = read_yaml_input(Path(path))
    source.check_solvable(None)
    for note in source.notes:
        warnings.warn(note, stacklevel=2)
    return source.problems[0]


def solve(
    problems: Iterable[Problem],
    *,
    time_limit: float = 600,
    work: float | None = None,
    seed: int = 0,
    portfolio: str = "all",
    device: str = "auto",
    workers: int | Literal["auto"] = "auto",
    on_improvement: Callable[[Solution], object] | None = None,
) -> Result:
    """Searches for at most `time_limit` seconds in all. Writes no files and tracks nothing.

    Under a budget of `work`, in moves scored, a seed always gives the same layouts.
    `on_improvement` is called on the caller's thread with each new best layout. Once every problem
    has an answer, Ctrl-C returns the best so far. Bad arguments raise `InputError`.
    """
    start = time.monotonic()
    settings = load_settings(
        portfolio,
        time_limit=time_limit,
        work=work,
        seed=seed,
        device={"kind": device},
        workers=workers,
    )
    require_device(settings)
    problems = list(problems)
    if not problems:
        raise InputError("there are no problems to solve")

    def emit(event: Event) -> None:
        if isinstance(event, Solution) and on_improvement:
            on_improvement(event)
        elif isinstance(event, Notice):
            warnings.warn(event.message, RuntimeWarning, stacklevel=1)

    clock = Clock(settings.time_limit, start)
    engine = Engine(problems, settings, clock, emit, threading.Event())
    engine.answer_all()
    interrupted = False
    try:
        engine.improve()
    except KeyboardInterrupt:
        interrupted = True
    return Result(tuple(engine.best.values()), clock.elapsed(), interrupted)
