"""Annealing's speed, and what each step achieves, side by side with another checkout.

    python benchmarks/steps.py ../released hard:4

The checkout must be set up. Both anneal each problem for the same number of steps, from the same
greedy layout and at the same temperatures. They take turns, since the machine's speed drifts.
"""

import json
import math
import pkgutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from windray import read_problems

SLICES, STEPS_PER_TURBINE, SEEDS = 100, 600, 3


def internal(name: str, released: str) -> Any:
    """Something of windray's, under its present name or the one it had in release b922dc4."""
    try:
        return pkgutil.resolve_name(f"windray.{name}")
    except (ImportError, AttributeError):
        return pkgutil.resolve_name(f"windray.{released}")


load_settings = internal("core.settings_loader:load_settings", "settings:load_settings")
Cpu = internal("devices.cpu.device:Cpu", "devices.cpu:Cpu")
AnnealSlice = internal("devices.farm:AnnealSlice", "devices.farm:Bath")
proposal_table = internal("search.grid.anneal:proposal_table", "search.anneal:proposal_table")


def serve(source: str) -> None:
    """Answers each line `problem seed` with seconds and power. It runs under either checkout."""
    problems, anneal = read_problems(source), load_settings().algorithm.anneal
    table = proposal_table(anneal.proposals)
    for line in sys.stdin:
        index, seed = map(int, line.split())
        farm = Cpu().farm(problems[index].grid(), np.random.default_rng(seed))
        list(farm.greedy(farm.rows, 1))
        steps, price = STEPS_PER_TURBINE * farm.count // SLICES, 0.0
        spacing = math.log(farm.grid.clearance_squared) / 2
        reluctance, start = (
            anneal.reluctance - anneal.reluctance_slope * spacing,
            time.thread_time(),
        )
        for heat in np.geomspace(0.08, anneal.cold / 2, SLICES):
            conditions = AnnealSlice(
                False, heat * farm.grid.unit, reluctance, anneal.price_rate, anneal.slack
            )
            price = np.ravel(farm.anneal(farm.rows, steps, table, conditions, price))[0]
        seconds = time.thread_time() - start
        farm.prune(farm.grid.max_count)
        list(farm.greedy(farm.rows, 1))
        print(json.dumps([seconds, problems[index].power(farm.layout())]), flush=True)


def compare(checkout: str, name: str) -> None:
    from race import OUT, input_file  # which the other checkout may not be able to import

    OUT.mkdir(exist_ok=True)
    source, pipe = input_file(name), subprocess.PIPE
    sides = [
        subprocess.Popen([python, "-P", __file__, source], stdin=pipe, stdout=pipe, text=True)
        for python in (Path(checkout, ".venv/bin/python"), Path(sys.executable))
    ]

    def ask(side: subprocess.Popen[str], index: int, seed: int) -> list[float]:
        assert side.stdin and side.stdout  # noqa: PT018
        print(index, seed, file=side.stdin, flush=True)
        return list(json.loads(side.stdout.readline()))

    problems = range(len(read_problems(source)))
    found = np.array(
        [[[ask(side, i, seed) for side in sides] for seed in range(SEEDS)] for i in problems]
    )
    for side in sides:
        side.communicate()
    seconds, powers = found[..., 0].sum(axis=1), found[..., 1].reshape(-1, 2)
    speed, lead = seconds[:, 0] / seconds[:, 1], 100 * (powers[:, 1] / powers[:, 0] - 1)
    print(
        f"steps a second, over the other checkout: {speed.round(2)}, "
        f"geometric mean {np.exp(np.log(speed).mean()):.2f}"
    )
    print(f"power at equal steps: {lead.mean():+.3f} ± {lead.std(ddof=1) / len(lead) ** 0.5:.3f}%")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        serve(sys.argv[1])
    else:
        compare(*sys.argv[1:])
