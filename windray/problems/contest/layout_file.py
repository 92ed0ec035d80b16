"""The contest's output: one layout file for each problem, and one printed line for each report."""

import re
from pathlib import Path

import numpy as np

from windray.core.arrays import Layout, as_layout
from windray.core.errors import InputError
from windray.formats.text import Numbers, read_text
from windray.problems.contest.model import ContestProblem

LAYOUT_PATTERN = "layout_t_p{index:02d}.txt"

_REPORT_TIME = re.compile(r"elapsed_s=\s*(\d+\.?\d*) problem=", re.ASCII)
_HEADER = re.compile(
    r"X=(\d+)\W+Y=(\d+)\W+Dmin=(\d+\.?\d*)\W+Nmax=(\d+)\W+Problem\W+(\d+)\)", re.ASCII
)


def layout_name(index: int) -> str:
    return LAYOUT_PATTERN.format(index=index)


def figures(index: int, turbines: int, power: float) -> str:
    """The middle of a result line."""
    return f"problem={index:02d} used={turbines:4d} power_kW={power:10.1f}"


def last_report_time(text: str) -> float | None:
    """When the last of the result lines in a text was printed."""
    return max(map(float, _REPORT_TIME.findall(text)), default=None)


def format_layout(index: int, problem: ContestProblem, layout: Layout) -> str:
    return _header(index, problem) + "\n" + "".join(f"{x} {y}\n" for x, y in layout.tolist())


def read_layout(folder: Path, index: int, problem: ContestProblem) -> Layout:
    """Reads a valid layout of this problem, or raises `InputError`."""
    path = folder / layout_name(index)
    return parse_layout(read_text(path), path, index, problem)


def problem_of(text: str) -> int:
    """The number in a layout's header. With no header it is 0, and parsing says what is wrong."""
    return int(found[5]) if (found := _HEADER.search(text)) else 0


def parse_layout(text: str, path: Path, index: int, problem: ContestProblem) -> Layout:
    expected = _header(index, problem)
    found, wanted = _HEADER.search(text), _HEADER.search(expected)
    assert wanted
    if not found or list(map(float, found.groups())) != list(map(float, wanted.groups())):
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        raise InputError(f"{path}, line {line}: the header should be {expected!r}")

    blank_lines = "\n" * text.count("\n", 0, found.end())
    numbers = Numbers(blank_lines + text[found.end() :], path, titled=False)
    values = numbers.values
    for i in np.flatnonzero(~(np.abs(values) < 2**31) | (values != np.floor(values))):
        raise numbers.error(int(i), f"{values[i]:g} is not the number of a cell")
    if len(values) % 2:
        raise numbers.error(len(values), "the last turbine has an x but no y")
    layout = as_layout(values)
    if fault := problem.fault(layout):
        raise InputError(f"{path}: {fault}")
    return layout


def _header(index: int, problem: ContestProblem) -> str:
    return (
        f"X={problem.width} Y={problem.height} Dmin={problem.min_distance:f} "
        f"Nmax={problem.max_turbines} (Problem {index})"
    )
