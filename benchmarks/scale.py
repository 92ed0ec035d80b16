"""How the first answers, memory and the deadline fare as problems grow.

    python benchmarks/scale.py

Stretches a hard file to 3 and 10 times its cells, and ends with one problem of 2000 x 2000 cells.
"""

import math
import tempfile
from pathlib import Path

import contestants
import numpy as np

from windray import ContestProblem, generate
from windray.problems.contest.problem_file import write_problems

SECONDS = 30


def stretched(problem: ContestProblem, height: int, width: int, turbines: int) -> ContestProblem:
    rows = np.linspace(0, problem.height - 1, height).astype(int)
    columns = np.linspace(0, problem.width - 1, width).astype(int)
    return ContestProblem(problem.wind[np.ix_(rows, columns)], problem.min_distance, turbines)


def main() -> None:
    hard, files = generate("hard", seed=4), {}
    for times in (1, 3, 10):
        side = math.sqrt(times)
        files[f"{times} x hard"] = [
            stretched(p, round(p.height * side), round(p.width * side), p.max_turbines * times)
            for p in hard
        ]
    files["2000 x 2000"] = [stretched(hard[0], 2000, 2000, 50_000)]
    for name, problems in files.items():
        with tempfile.TemporaryDirectory() as folder:
            with (source := Path(folder, "in.txt")).open("w") as file:
                write_problems(problems, file)
            run = contestants.run(
                contestants.command("", Path(), source, SECONDS), problems, Path(folder)
            )
        print(
            f"{name}: {sum(p.wind.size for p in problems) / 1e6:.1f} million cells, answered at "
            f"{run.all_answered:.2f} s, exit at {run.seconds:.2f} of {SECONDS} s, "
            f"peak {max(run.memory) / 1e9:.2f} GB",
            flush=True,
        )


if __name__ == "__main__":
    main()
