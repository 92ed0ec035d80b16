"""windray lays out wind farms. The names in `__all__` are its whole public API."""

import importlib
from typing import TYPE_CHECKING

from windray.core.version import __version__ as __version__

if TYPE_CHECKING:
    from windray.api import Result, evaluate, read_site, solve
    from windray.core.errors import InputError
    from windray.core.events import Solution
    from windray.problems.contest.generator import generate
    from windray.problems.contest.model import ContestProblem
    from windray.problems.contest.problem_file import read_problems

__all__ = [
    "ContestProblem",
    "InputError",
    "Result",
    "Solution",
    "evaluate",
    "generate",
    "read_problems",
    "read_site",
    "solve",
]

# Imported on first use: the command line must start its clock before NumPy loads.
_MODULES = {
    "ContestProblem": "problems.contest.model",
    "InputError": "core.errors",
    "Result": "api",
    "Solution": "core.events",
    "evaluate": "api",
    "generate": "problems.contest.generator",
    "read_problems": "problems.contest.problem_file",
    "read_site": "api",
    "solve": "api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'windray' has no attribute {name!r}")
    return getattr(importlib.import_module(f"windray.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
