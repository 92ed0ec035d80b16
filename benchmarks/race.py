"""Races windray against the two baselines in rival.cpp, one program at a time.

    python benchmarks/race.py easy:4 standard:4 hard:4 my_problems.txt --seconds 60
    python benchmarks/race.py hard:4 --settings portfolio=all "portfolio=tabu seed=2" export

Run nothing else meanwhile. Layouts and logs stay in benchmarks/out/.
"""

import argparse
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import contestants
import numpy as np
from contestants import Run

from windray import generate, read_problems
from windray.contest.model import ContestProblem
from windray.contest.problem_file import write_problems
from windray.devices.cpu import Cpu
from windray.hardware import describe, usable_cores
from windray.search.anneal import Annealer
from windray.search.task import Budget
from windray.settings import load_settings

OUT = Path(__file__).resolve().with_name("out")
BASELINE, GREEDY = "rival anneal", "rival greedy"
_RATE_SECONDS = 0.5  # for each problem


def input_file(name: str) -> Path:
    """TIER:SEED is generated; anything else is a path."""
    if not (match := re.fullmatch(r"(easy|standard|hard):(\d+)", name)):
        return Path(name).resolve()
    path = OUT / f"{match[1]}{match[2]}.txt"
    with path.open("w") as file:
        write_problems(generate(match[1], int(match[2])), file)
    return path


def report(runs: dict[str, Run]) -> None:
    table = np.array([run.powers for run in runs.values()]).round(1)
    baseline, greedy = (table[list(runs).index(name)] for name in (BASELINE, GREEDY))
    print(f"power over {BASELINE} in %, for each problem")
    for (name, run), powers in zip(runs.items(), table, strict=True):
        lead = 100 * (powers / baseline - 1)
        points = np.maximum(5 - (table > powers).sum(axis=0), 0).sum()
        print(f"  {name}\n    {''.join(f'{value:+7.2f}' for value in lead)}")
        print(
            f"    mean {lead.mean():+.2f}%, ahead on {(powers > baseline).sum()}, "
            f"behind on {(powers < baseline).sum()}, {points} points; "
            f"over greedy {100 * (powers / greedy - 1).mean():+.2f}%, "
            f"ahead on {(powers > greedy).sum()}\n"
            f"    all answered at {run.all_answered:.2f} s, exit at {run.seconds:.2f} s, "
            f"peak {max(run.memory) / 1e9:.2f} GB"
        )


def report_rates(problems: list[ContestProblem], rival: Run) -> None:
    """Our annealing kernel on every core at once, as the rival runs."""
    settings = load_settings()

    def rate(problem: ContestProblem) -> float:
        farm = Cpu().farm(problem.grid(), np.random.default_rng(0))
        annealer = Annealer(farm, settings.algorithm.anneal)
        annealer.cool(Budget(_RATE_SECONDS), farm.rows, settings.schedule.rounds[0].heat)
        return annealer.moves_scored / _RATE_SECONDS / 1e6

    with ThreadPoolExecutor(usable_cores()) as pool:
        ours = np.array(list(pool.map(rate, problems)))
    found = sorted(re.findall(r"problem (\d+): (\S+) million", rival.messages))
    theirs = np.array([float(millions) for _, millions in found])
    print(
        f"  million moves scored a second on a core: ours {ours.mean():.1f}, the rival's "
        f"{theirs.mean():.1f}; ratio {(ours / theirs).min():.1f} to {(ours / theirs).max():.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("inputs", nargs="+", metavar="TIER:SEED|FILE")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--settings", nargs="+", default=["portfolio=all"], help="one run for each")
    arguments = parser.parse_args()

    OUT.mkdir(exist_ok=True)
    rival = contestants.build_rival(OUT)
    print(describe())
    for name in arguments.inputs:
        source = input_file(name)
        problems, runs = read_problems(source), {}
        for contestant in (GREEDY, BASELINE, *arguments.settings):
            words = contestants.command(contestant, rival, source, arguments.seconds)
            folder = OUT / source.stem / re.sub(r"\W+", "_", contestant)
            runs[contestant] = contestants.run(words, problems, folder)
        print(f"\n{source.name}, {arguments.seconds:g} s: ", end="")
        report(runs)
        report_rates(problems, runs[BASELINE])


if __name__ == "__main__":
    main()
