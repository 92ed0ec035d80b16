"""The compiled modules: one for each SIMD level and family of kernels, as CMakeLists.txt lists."""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from windray.core.errors import InputError

_PREFIX = "windray.devices.cpu._"


@cache
def simd_levels() -> tuple[str, ...]:
    """The levels that this CPU runs, best first."""
    plain = import_module(f"{_PREFIX}grid_baseline")
    runs = {"avx512": plain.runs_avx512(), "avx2": plain.runs_avx2(), "baseline": True}
    return tuple(level for level in runs if runs[level])


def simd_level() -> str:
    level = os.environ.get("WINDRAY_SIMD") or simd_levels()[0]
    if level not in simd_levels():
        raise InputError(f"WINDRAY_SIMD is {level!r}, but this CPU runs {', '.join(simd_levels())}")
    return level


@cache
def built_levels(family: str) -> tuple[str, ...]:
    """Those of this CPU's levels for which a family of kernels, such as `grid`, is built."""
    return tuple(level for level in simd_levels() if find_spec(f"{_PREFIX}{family}_{level}"))


def kernels(family: str) -> ModuleType:
    """The family's best module that is not above the chosen level."""
    allowed = simd_levels()[simd_levels().index(simd_level()) :]
    level = next(level for level in allowed if level in built_levels(family))
    return import_module(f"{_PREFIX}{family}_{level}")


@cache
def host() -> ModuleType:
    """What kernels/host/ shares with the exported submission."""
    return import_module(f"{_PREFIX}host")


def wakes() -> ModuleType:
    """The binary64 wakes of real sites, which are the same on every CPU."""
    return import_module(f"{_PREFIX}wakes")


def cables() -> ModuleType:
    """The router of array networks."""
    return import_module(f"{_PREFIX}cables")
