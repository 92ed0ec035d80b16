"""The library's entry point."""

import contextlib
import copy
import os
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from windray.cluster.engine import Engine, require_device
from windray.core.arrays import Points
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.events import Event, Notice, Solution
from windray.core.problem import Problem
from windray.core.settings_loader import load_settings
from windray.problems.kinds import read_yaml_input

if TYPE_CHECKING:
    from windray.problems.yaml_input import YamlInput

_INPUTS: dict[int, "YamlInput"] = {}  # by the id of each problem that `read_site` returned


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
    # A copy, which the input does not keep alive.
    _INPUTS[id(problem := copy.copy(source.problems[0]))] = source
    weakref.finalize(problem, _INPUTS.pop, id(problem))
    return problem


def evaluate(
    site: str | os.PathLike[str] | Problem,
    layout: str | os.PathLike[str] | ArrayLike | None = None,
    *,
    baseline: str | os.PathLike[str] | ArrayLike | None = None,
) -> dict[str, Any]:
    """What `windray evaluate --json` prints, as plain dicts, lists and numbers.

    `site` is a YAML file, or what `read_site` made of one. `layout` is rows of x and y, a file or
    a result folder, and by default the site's own. Gains are measured from the `baseline`.
    """
    if isinstance(site, str | os.PathLike):
        source, said = read_yaml_input(Path(site)), 0
    elif id(site) in _INPUTS:
        source, said = _INPUTS[id(site)], len(_INPUTS[id(site)].notes)
    else:
        raise InputError("site must be a YAML file, or what read_site returned")
    facts = source.evaluate(
        _layout(source, layout, "layout"),
        None if baseline is None else _layout(source, baseline, "baseline"),
    )
    for note in source.notes[said:]:
        warnings.warn(note, stacklevel=2)
    return facts


def _layout(source: "YamlInput", given: object, name: str) -> Points:
    if given is None or isinstance(given, str | os.PathLike):
        return source.read_any_layout(None if given is None else Path(given))
    with contextlib.suppress(TypeError, ValueError):
        given = np.array(given, float)
    if not (isinstance(given, np.ndarray) and given.dtype == float and given.shape[1:] == (2,)):
        raise InputError(f"{name} must be rows of x and y, or a file")
    if not np.isfinite(given).all():
        raise InputError(f"{name} holds a coordinate that is not a number")
    return source.checked(given, f"{name}: ")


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
