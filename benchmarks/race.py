"""Races windray against the two baselines in rival.cpp, one program at a time.

    python benchmarks/race.py {easy,standard,hard}:{4,5,6} odd:4 my_problems.txt --seconds 60
    python benchmarks/race.py hard:4 --settings portfolio=all "portfolio=tabu seed=2" export

`odd` names the maps of odd_maps.py. Run nothing else meanwhile.
Layouts and logs stay in benchmarks/out/.
"""

import argparse
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import contestants
import numpy as np
from contestants import Run
from numpy.typing import NDArray
from odd_maps import odd_maps

from windray import generate, read_problems
from windray.core.hardware import describe, usable_cores
from windray.core.settings_loader import load_settings
from windray.devices.cpu.device import Cpu
from windray.problems.contest.model import ContestProblem
from windray.problems.contest.problem_file import write_problems
from windray.search.grid.anneal import Annealer
from windray.search.task import Budget

OUT = Path(__file__).resolve().with_name("out")
BASELINE, GREEDY = "rival anneal", "rival greedy"
_RATE_SECONDS = 0.5  # for each problem


def input_file(name: str) -> Path:
    """TIER:SEED is generated; anything else is a path."""
    if not (match := re.fullmatch(r"(easy|standard|hard|odd):(\d+)", name)):
        return Path(name).resolve()
    path = OUT / f"{match[1]}{match[2]}.txt"
    tier, seed = match[1], int(match[2])
    with path.open("w") as file:
        write_problems(odd_maps(seed) if tier == "odd" else generate(tier, seed), file)
    return path


def leads(powers: NDArray[np.float64], baseline: NDArray[np.float64]) -> NDArray[np.float64]:
    return 100 * (powers / baseline - 1)


def report(runs: dict[str, Run]) -> None:
    print(f"power over {BASELINE} in %, for each problem")
    for name, run in runs.items():
        lead = leads(np.array(run.powers), np.array(runs[BASELINE].powers))
        print(
            f"  {name}\n    {''.join(f'{value:+7.2f}' for value in lead)}\n"
            f"    {standing(name, [runs])}\n"
            f"    all answered at {run.all_answered:.2f} s, exit at {run.seconds:.2f} s, "
            f"peak {max(run.memory) / 1e9:.2f} GB"
        )


def standing(name: str, races: list[dict[str, Run]]) -> str:
    """Over all problems of the races, by totals as the contest prints them."""
    table = {
        each: np.concatenate([runs[each].powers for runs in races]).round(1) for each in races[0]
    }
    powers, baseline, greedy = table[name], table[BASELINE], table[GREEDY]
    lead = leads(powers, baseline)
    points = np.maximum(5 - (np.array(list(table.values())) > powers).sum(axis=0), 0).sum()
    return (
        f"mean {lead.mean():+.2f}%, median {np.median(lead):+.2f}%, worst {lead.min():+.2f}%, "
        f"ahead on {(powers > baseline).sum()}, behind on {(powers < baseline).sum()}, "
        f"{points} points; ahead of {GREEDY} on {(powers > greedy).sum()}"
    )


def report_rates(problems: list[ContestProblem], rival: Run) -> None:
    """Our annealing kernel on every core at once, as the rival runs."""
    settings = load_settings()

    def rate(problem: ContestProblem) -> float:
        farm = Cpu().farm(problem.grid(), np.random.default_rng(0))
        annealer, heat = Annealer(farm, settings.algorithm.anneal), settings.schedule.rounds[0].heat
        annealer.cool(Budget(_RATE_SECONDS), farm.rows, heat, tidy=False)
        return (farm.work - farm.steps) / _RATE_SECONDS / 1e6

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
    tiers: dict[str, list[dict[str, Run]]] = {}  # files whose names differ only in their digits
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
        tiers.setdefault(source.stem.rstrip("0123456789"), []).append(runs)
    for tier, races in tiers.items():
        if len(races) > 1:
            print(f"\n{len(races)} {tier} files")
            for contestant in races[0]:
                print(f"  {contestant}: {standing(contestant, races)}")


if __name__ == "__main__":
    main()
