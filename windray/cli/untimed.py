"""What `flow` and `simulate` share: a run with no time limit, once or as a sweep."""

import math
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence

from windray.cli import sweeper
from windray.cli.config import Composer
from windray.cli.signals import stop_on_signals
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.settings import Settings
from windray.problems.input import Input
from windray.runs.job import Runnable, open_input
from windray.runs.sweep import run_every_job
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker
from windray.runs.tuning import Tuning

_WAIT_FOR_MLFLOW = {"FINISHED": 15.0, "KILLED": 1.0, "FAILED": 1.0}


def run_untimed(
    arguments: Namespace,
    overrides: Sequence[str],
    make: Callable[[Input, Settings, Mapping[str, str]], Runnable],
) -> int:
    composer, stop = Composer(arguments.config_dir), stop_on_signals()
    if arguments.multirun:
        if isinstance(plan := sweeper.plan(composer, overrides), Tuning):
            raise InputError("a flow has nothing to tune; -m alone sweeps over its settings")
        return run_every_job([open_input(arguments.input, plan[0].settings.site)], plan, stop, make)
    settings = composer.settings(overrides)
    job = make(open_input(arguments.input, settings.site), settings, {})
    tracker = Tracker(settings.tracking) if settings.tracking.enabled else None
    status, _, journal = job.run(settings.out, Clock(math.inf, arguments.started), stop, tracker)
    if tracker and not journal.failure:
        say(tracker.conclude(journal.path, _WAIT_FOR_MLFLOW[status]))
    return 0 if status == "FINISHED" else 1
