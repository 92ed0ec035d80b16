"""`windray flow`: the wind over a site's terrain."""

from argparse import Namespace

from windray.cli.untimed import run_untimed
from windray.runs.flow_job import FlowJob


def run(arguments: Namespace) -> int:
    return run_untimed(arguments, arguments.settings, FlowJob)
