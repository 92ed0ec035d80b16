"""`windray generate`."""

import io
import sys
from pathlib import Path

from windray.contest import generator
from windray.contest.problem_file import write_problems
from windray.errors import InputError
from windray.text import write_atomically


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
