"""`windray solve`: one run, or a sweep."""

import os
import signal
import threading
from argparse import Namespace
from pathlib import Path

from windray.cli.config import Composer, as_yaml
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.runs.job import Job, open_input
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker

_EXIT_SECONDS = 0.3  # for the last line and the interpreter's own exit
_WAIT_FOR_MLFLOW = {"FINISHED": 10.0, "KILLED": 1.0, "FAILED": 1.0}  # if the time limit allows


def run(arguments: Namespace) -> int:
    composer = Composer(arguments.config_dir)
    if arguments.show_config:
        print(as_yaml(composer.settings(arguments.settings)), end="")
        return 0
    files = [word for word in arguments.settings if "=" not in word or os.path.isfile(word)]  # noqa: PTH113
    overrides = [word for word in arguments.settings if word not in files]
    inputs = [arguments.input, *map(Path, files)]
    stop = _stop_on_signals()
    if arguments.multirun or any(override.startswith("experiment=") for override in overrides):
        from windray.runs.sweep import sweep

        return sweep(inputs, composer.sweep(overrides), stop)
    if len(inputs) > 1:
        raise InputError(f"{inputs[1]}: a setting is written key=value, and more inputs need -m")

    settings = composer.settings(overrides)
    job, clock = Job(open_input(inputs[0]), settings), Clock(settings.time_limit, arguments.started)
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
