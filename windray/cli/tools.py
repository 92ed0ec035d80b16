"""`windray verify` and `windray generate`."""

import io
import sys
from pathlib import Path

from windray.contest import generator
from windray.contest.layout_file import read_layout
from windray.contest.problem_file import read_problems, write_problems
from windray.errors import InputError
from windray.text import write_atomically


def verify(source: Path, folder: Path) -> int:
    problems = read_problems(source)
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    status = 0
    for index, problem in enumerate(problems):
        try:
            layout = read_layout(folder, index, problem)
        except InputError as error:
            print(f"problem={index:02d} INVALID {error}")
            status = 1
        else:
            print(
                f"problem={index:02d} used={len(layout):4d} power_kW={problem.power(layout):10.1f}"
            )
    return status


def generate(tier: str, seed: int, count: int, out: Path | None) -> int:
    if not 1 <= count <= 1000:
        raise InputError(f"--count is {count}, but must be from 1 to 1000")
    text = io.StringIO()
    write_problems(generator.generate(tier, seed, count), text)
    if out is None:
        sys.stdout.write(text.getvalue())
    else:
        write_atomically(out, text.getvalue())
    return 0
