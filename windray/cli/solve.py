"""`windray solve`: one run, a sweep or a tuning."""

import os
import threading
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from windray.cli.config import Composer
from windray.cli.signals import stop_on_signals
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.settings import Settings
from windray.runs.job import Job, open_input
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker

_EXIT_SECONDS = 0.3  # for the last line and the interpreter's own exit
_WAIT_FOR_MLFLOW = {"FINISHED": 10.0, "KILLED": 1.0, "FAILED": 1.0}  # if the time limit allows
_STARTS_A_SWEEP = ("experiment=", "hydra/sweeper=optuna")  # even without -m


def run(arguments: Namespace) -> int:
    composer, words = Composer(arguments.config_dir), arguments.settings
    if arguments.cfg:  # needs no input, so its first word may be a setting
        words = [arguments.input, *words] if arguments.input else words
    files = [word for word in words if "=" not in word or os.path.isfile(word)]  # noqa: PTH113
    overrides = [word for word in words if word not in files]
    is_sweep = arguments.multirun or any(each.startswith(_STARTS_A_SWEEP) for each in overrides)
    if arguments.cfg:
        print(_config_text(composer, overrides, arguments, is_sweep), end="")
        return 0
    if arguments.input is None:
        raise InputError("solve needs an input: a contest file, or a site in YAML")
    inputs, stop = [Path(word) for word in (arguments.input, *files)], stop_on_signals()
    if is_sweep:
        return _sweep(composer, inputs, overrides, stop)
    if len(inputs) > 1:
        raise InputError(f"{inputs[1]}: a setting is written key=value, and more inputs need -m")
    return _run_once(composer.settings(overrides), inputs[0], arguments.started, stop)


def _run_once(settings: Settings, path: Path, started: float, stop: threading.Event) -> int:
    job = Job(open_input(path, settings.site), settings, stop=stop)
    clock = Clock(settings.time_limit, started + job.flow_seconds)
    tracker = Tracker(settings.tracking) if settings.tracking.enabled else None
    status, _, journal = job.run(settings.out, clock, stop, tracker)
    if tracker and not journal.failure:
        exit_seconds = _EXIT_SECONDS + settings.schedule.cushion(clock.limit) / 2
        patience = min(_WAIT_FOR_MLFLOW[status], clock.left() - exit_seconds)
        say(tracker.conclude(journal.path, patience))
    return 0 if status == "FINISHED" else 1


def _sweep(
    composer: Composer, inputs: Sequence[Path], overrides: Sequence[str], stop: threading.Event
) -> int:
    from windray.cli import sweeper
    from windray.runs.sweep import run_every_job
    from windray.runs.tuning import Tuning, tune

    plan = sweeper.plan(composer, overrides)
    first = plan.compose({}) if isinstance(plan, Tuning) else plan[0].settings
    sources = [open_input(path, first.site) for path in inputs]
    if isinstance(plan, Tuning):
        return tune(sources, plan, stop)
    return run_every_job(sources, plan, stop)


def _config_text(
    composer: Composer, overrides: Sequence[str], arguments: Namespace, is_sweep: bool
) -> str:
    """As Hydra's --cfg prints it. A key that is swept shows its first value."""
    from windray.cli.sweeper import first_values

    overrides = first_values(overrides) if is_sweep else overrides
    tree: Any = {}
    if arguments.cfg != "job":
        tree["hydra"] = {"sweeper": composer.hydra(overrides)["sweeper"]}  # all that windray reads
    if arguments.cfg != "hydra":
        tree |= asdict(composer.settings(overrides))
    for key in arguments.package.split(".") if arguments.package else ():
        if not (isinstance(tree, dict) and key in tree):
            raise InputError(f"--package {arguments.package}: there is no such key")
        tree = tree[key]
    return OmegaConf.to_yaml(tree) if isinstance(tree, dict | list) else f"{tree}\n"
