"""A first layout for a plane that is too tight for the ordinary starts."""

import threading
from dataclasses import replace

from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.plane import Plane
from windray.core.settings import AlgorithmSettings
from windray.devices.cpu.device import Cpu
from windray.search.runner import run_task
from windray.search.task import Outcome, Task

_TURN_SECONDS = 1.0
_PATTERN_TURNS = 8
_TIME_SHARE = 0.8  # of what is left
# A count that is this far off is given up after so many turns without a further turbine.
_HOPELESS_SHARE, _HOPELESS_TURNS = 0.9, 3


class NoRoomError(InputError):
    """It cannot name the input's file, so whoever read that should add it."""


def pack_first_layout(
    plane: Plane, task: Task, settings: AlgorithmSettings, clock: Clock, stop: threading.Event
) -> Outcome:
    packing, layout, turn, stalled = plane.without_wind(), plane.start, 0, 0
    allowed = Clock(min(settings.plane.fitting_seconds, _TIME_SHARE * clock.left()))
    while len(layout) < plane.count:
        if stop.is_set():
            raise KeyboardInterrupt
        hopeless = len(layout) + 1 < _HOPELESS_SHARE * plane.count and stalled >= _HOPELESS_TURNS
        if turn and (hopeless or allowed.left() <= 0):
            raise NoRoomError(
                f"count is {plane.count}, but only {len(layout)} turbines fit "
                f"(the most that {allowed.elapsed():.0f} s of packing found)"
            )
        seconds = max(min(_TURN_SECONDS, allowed.left()), task.seconds)
        attempt = replace(
            task, algorithm="anneal", seconds=seconds, seed=(*task.seed, turn), starts=(layout,)
        )
        found = run_task(attempt, Cpu(), packing, settings, stop).layout
        layout, turn, stalled = found, turn + 1, 0 if len(found) > len(layout) else stalled + 1
    return Outcome(layout, 0.0, 0.0)


def pattern_first_layout(
    plane: Plane, task: Task, settings: AlgorithmSettings, clock: Clock, stop: threading.Event
) -> Outcome:
    assert plane.pattern
    allowed = Clock(min(settings.plane.fitting_seconds, _TIME_SHARE * clock.left()))
    for turn in range(_PATTERN_TURNS):
        if stop.is_set():
            raise KeyboardInterrupt
        seconds = max(min(_TURN_SECONDS, allowed.left()), task.seconds)
        found = run_task(
            replace(task, seconds=seconds, seed=(*task.seed, turn)), Cpu(), plane, settings, stop
        )
        if len(found.layout) == plane.count:
            return found
        if allowed.left() <= 0:
            break
    raise NoRoomError(
        f"count is {plane.count}, but {allowed.elapsed():.0f} s of search found no room for so "
        "many "
        f"with `pattern: {plane.pattern.kind}`"
    )
