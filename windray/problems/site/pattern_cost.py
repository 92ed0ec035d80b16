"""What a pattern costs: how much better a free layout of as many turbines is."""

from dataclasses import replace

from windray.core.arrays import Points
from windray.core.settings_loader import load_settings
from windray.devices.cpu.device import Cpu
from windray.problems.site.model import SiteProblem
from windray.search.runner import run_task
from windray.search.task import Task

_SECONDS = 2.5  # for each search


def freed(site: SiteProblem, layout: Points) -> Points:
    """The better of a short search from this layout, and one from nothing."""
    free = replace(site, pattern=None, count=len(layout), fewest=None)
    space, settings, found = free.search_space(), load_settings("anneal").algorithm, [layout]
    for starts in ((layout,), ()):
        task = Task(0, "anneal", _SECONDS, (0,), starts, 1.0, fallback=layout)
        found.append(run_task(task, Cpu(), space, settings).layout)
    return max((each for each in found if not free.faults(each)), key=free.power, default=layout)
