"""`windray generate`: writes a contest file."""

import io
import sys
from argparse import Namespace

from windray.core.errors import InputError
from windray.formats.text import write_atomically
from windray.problems.contest import generator
from windray.problems.contest.problem_file import write_problems


def run(arguments: Namespace) -> int:
    count, out = arguments.count, arguments.out
    if not 1 <= count <= 1000:
        raise InputError(f"--count is {count}, but must be from 1 to 1000")
    text = io.StringIO()
    write_problems(generator.generate(arguments.tier, arguments.seed, count), text)
    if out is None:
        sys.stdout.write(text.getvalue())
    else:
        write_atomically(out, text.getvalue())
    return 0
