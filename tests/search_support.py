"""Runs single tasks. Budgets are paid in work, so that a busy machine changes nothing."""

import oracle

from windray.devices.cpu.device import Cpu
from windray.search.runner import run_task
from windray.search.task import Task


def run(problem, settings, algorithm, seed, starts=(), heat=None, seconds=0.02, stop=None):
    task = Task(0, algorithm, seconds, (seed,), starts, heat, metered=True)
    layout = run_task(task, Cpu(), problem.grid(), settings.algorithm, stop).layout
    assert oracle.is_valid(problem, layout)
    return layout
