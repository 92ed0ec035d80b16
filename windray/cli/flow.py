"""`windray flow`: the wind over a site's terrain, once or as a sweep."""

import math
from argparse import Namespace

from windray.cli import sweeper
from windray.cli.config import Composer
from windray.cli.signals import stop_on_signals
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.runs.flow_job import FlowJob
from windray.runs.job import open_input
from windray.runs.sweep import run_every_job
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker
from windray.runs.tuning import Tuning

_WAIT_FOR_MLFLOW = {"FINISHED": 15.0, "KILLED": 1.0, "FAILED": 1.0}


def run(arguments: Namespace) -> int:
    composer, stop = Composer(arguments.config_dir), stop_on_signals()
    if arguments.multirun:
        if isinstance(plan := sweeper.plan(composer, arguments.settings), Tuning):
            raise InputError("a flow has nothing to tune; -m alone sweeps over its settings")
        return run_every_job(
            [open_input(arguments.input, plan[0].settings.site)], plan, stop, flows=True
        )
    settings = composer.settings(arguments.settings)
    job = FlowJob(open_input(arguments.input, settings.site), settings)
    tracker = Tracker(settings.tracking) if settings.tracking.enabled else None
    status, _, journal = job.run(settings.out, Clock(math.inf, arguments.started), stop, tracker)
    if tracker and not journal.failure:
        say(tracker.conclude(journal.path, _WAIT_FOR_MLFLOW[status]))
    return 0 if status == "FINISHED" else 1
