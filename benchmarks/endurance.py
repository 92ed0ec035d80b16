"""One full-length run: its deadline, its memory over time, and the cost of tracking.

python benchmarks/endurance.py hard:4
"""

import argparse
from pathlib import Path

import contestants
from race import OUT, input_file

from windray import read_problems
from windray.core.hardware import usable_cores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", metavar="TIER:SEED|FILE")
    parser.add_argument("--seconds", type=float, default=600)
    arguments = parser.parse_args()
    OUT.mkdir(exist_ok=True)
    source = input_file(arguments.input)
    words = contestants.command("", Path(), source, arguments.seconds)
    run = contestants.run(words, read_problems(source), OUT / source.stem / "endurance")
    tenths = [run.memory[len(run.memory) * tenth // 10] / 1e9 for tenth in range(1, 10)]
    share = run.tracking_seconds / (arguments.seconds * usable_cores())
    print(f"{source.name}: exit at {run.seconds:.2f} s")
    print(f"  GB at each tenth of the run: {' '.join(f'{size:.2f}' for size in tenths)}")
    print(
        f"  the recorder took {run.tracking_seconds:.1f} s of CPU, {share:.1%} of the cores' time"
    )


if __name__ == "__main__":
    main()
