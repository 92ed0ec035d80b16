"""`windray log`: records the runs of a folder that MLflow does not have yet."""

import math
from argparse import Namespace

from windray.cli.config import Composer
from windray.runs.folder import claim, required_journals
from windray.runs.journal import Journal
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker


def run(arguments: Namespace) -> int:
    folder, settings = arguments.folder, Composer().settings(arguments.settings)
    journals = [Journal(path) for path in required_journals(folder)]
    missing = [
        each
        for journal in journals
        for each in (journal, *journal.job_journals())
        if "logged" not in each.marks
    ]
    if not missing:
        say("MLflow has all of these runs already")
        return 0
    with claim(folder):  # or a run that is still going would be taken for dead
        tracker = Tracker(settings.tracking)
        for journal in missing:
            tracker.follow(journal.path.resolve())
        tracker.finish()
    if not tracker.wait(missing[0].path, math.inf):
        say(f"windray: MLflow failed ({tracker.failure})")
        return 1
    say(f"Recorded {len(missing)} run{'s' * (len(missing) > 1)}")
    return 0
