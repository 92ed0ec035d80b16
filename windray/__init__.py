"""windray lays out wind farms. The names in `__all__` are its whole public API."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windray.api import Result, read_site, solve
    from windray.contest.generator import generate
    from windray.contest.model import ContestProblem
    from windray.contest.problem_file import read_problems
    from windray.errors import InputError
    from windray.portfolio.events import Solution

__version__ = "0.1.0"
__all__ = [
    "ContestProblem",
    "InputError",
    "Result",
    "Solution",
    "generate",
    "read_problems",
    "read_site",
    "solve",
]

# Imported on first use: the command line must start its clock before NumPy loads.
_HOMES = {
    "ContestProblem": "contest.model",
    "InputError": "errors",
    "Result": "api",
    "Solution": "portfolio.events",
    "generate": "contest.generator",
    "read_problems": "contest.problem_file",
    "read_site": "api",
    "solve": "api",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'windray' has no attribute {name!r}")
    return getattr(importlib.import_module(f"windray.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
