"""`windray solve`: one run, or a sweep."""

import signal
import threading
from collections.abc import Sequence
from pathlib import Path

from windray.cli.config import Composer
from windray.cli.job import Job, open_input
from windray.cli.terminal import say
from windray.clock import Clock
from windray.errors import InputError
from windray.tracking.tracker import Tracker

_EXIT_SECONDS = 0.3  # for the last line and the interpreter's own exit
_WAIT_FOR_MLFLOW = {"FINISHED": 10.0, "KILLED": 1.0, "FAILED": 1.0}  # if the time limit allows


def solve(
    inputs: Sequence[Path],
    overrides: Sequence[str],
    composer: Composer,
    started: float,
    *,
    multirun: bool,
) -> int:
    stop = _stop_on_signals()
    if multirun or any(override.startswith("experiment=") for override in overrides):
        from windray.cli.sweep import sweep

        return sweep(inputs, composer.sweep(overrides), stop)
    if len(inputs) > 1:
        raise InputError(f"{inputs[1]}: a setting is written key=value, and more inputs need -m")

    settings = composer.settings(overrides)
    job, clock = Job(open_input(inputs[0]), settings), Clock(settings.time_limit, started)
    tracker = Tracker(settings.tracking) if settings.tracking.enabled else None
    status, journal = job.run(clock, stop, tracker)
    if tracker and not journal.failure:
        exit_seconds = _EXIT_SECONDS + settings.schedule.cushion(clock.limit) / 2
        say(
            tracker.conclude(
                journal.path, min(_WAIT_FOR_MLFLOW[status], clock.left() - exit_seconds)
            )
        )
    return 0 if status == "FINISHED" else 1


def _stop_on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop
