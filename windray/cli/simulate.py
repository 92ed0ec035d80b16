"""`windray simulate`: checks layouts by large-eddy simulation."""

import os
from argparse import Namespace
from functools import partial
from pathlib import Path

from windray.cli.untimed import run_untimed
from windray.runs.simulation_job import LayoutSimulation


def run(arguments: Namespace) -> int:
    words = arguments.settings
    layouts = [word for word in words if "=" not in word or os.path.exists(word)]  # noqa: PTH110
    overrides = [word for word in words if word not in layouts]
    make_job = partial(LayoutSimulation, layouts=list(map(Path, layouts)))
    return run_untimed(arguments, overrides, make_job)
