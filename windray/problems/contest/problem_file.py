"""The contest's input: `X Y Dmin Nmax`, then the wind map, for each problem."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np

from windray.core.errors import InputError
from windray.formats.text import Numbers, read_bytes, to_text
from windray.problems.contest.model import MAX_SPEED, ContestProblem, bad_speeds, size_fault

_HEADER = ("X", "Y", "Dmin", "Nmax")


def read_problems(path: str | os.PathLike[str]) -> list[ContestProblem]:
    """Reads every problem in a contest file, or raises `InputError`."""
    return parse_problems(read_bytes(Path(path)), Path(path))


def parse_problems(data: bytes, path: Path) -> list[ContestProblem]:
    numbers = Numbers(to_text(data, path), path)
    problems: list[ContestProblem] = []
    start = 0
    while start < len(numbers.values):
        problems.append(_parse(numbers, start, len(problems)))
        start += len(_HEADER) + problems[-1].wind.size
    if not problems:
        raise InputError(f"{path}: no problem found; a file starts with X Y Dmin Nmax")
    return problems


def _parse(numbers: Numbers, start: int, index: int) -> ContestProblem:
    def error(offset: int, cause: str) -> InputError:
        return numbers.error(start + offset, f"problem {index}: {cause}")

    hint = f" (or the map of problem {index - 1} has the wrong length)" if index else ""
    header = numbers.values[start : start + len(_HEADER)].tolist()
    if len(header) < len(_HEADER):
        raise error(0, f"{len(header)} left-over number(s), too few for X Y Dmin Nmax{hint}")
    for offset, (name, value) in enumerate(zip(_HEADER, header, strict=True)):
        if name != "Dmin" and not value.is_integer():
            raise error(offset, f"{name} must be a whole number, not {value:g}{hint}")
    width, height = int(header[0]), int(header[1])
    if fault := size_fault(width, height):
        raise error(0, fault)

    wind = numbers.values[start + len(_HEADER) :][: width * height]
    if len(wind) < width * height:
        cause = f"the file ends after {len(wind)} of the map's {width} x {height} speeds"
        raise error(len(_HEADER) + len(wind), cause)
    for cell in bad_speeds(wind):
        raise error(
            len(_HEADER) + int(cell),
            f"the speed at x={cell % width} y={cell // width} is {wind[cell]:g}, "
            f"but must lie between 0 and {MAX_SPEED:g} m/s",
        )
    try:
        return ContestProblem(wind.reshape(height, width), header[2], int(header[3]))
    except InputError as cause:
        raise error(2, str(cause)) from None


def write_problems(problems: Iterable[ContestProblem], file: TextIO) -> None:
    """Speeds are written to three decimals."""
    for problem in problems:
        print(problem.width, problem.height, problem.min_distance, problem.max_turbines, file=file)
        np.savetxt(file, problem.wind, fmt="%.3f")
