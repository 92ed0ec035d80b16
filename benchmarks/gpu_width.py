"""Does the GPU's way of spreading one anneal over many warps give better layouts?

    python benchmarks/gpu_width.py

Runs the production launch code on the emulator, with a CPU team standing in for each warp. Every
warp makes the same number of steps whatever the width, as it would in a fixed time on a GPU that
has room for them all. This measures quality for a given depth, and says nothing of speed.
"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from windray import generate
from windray.core.settings import load_settings
from windray.devices.cuda.device import Gpu
from windray.devices.farm import AnnealSlice
from windray.problems.contest.model import ContestProblem
from windray.search.grid.anneal import proposal_table

WIDTHS = (1, 32, 128)
SLICES, STEPS = 120, 500


def anneal(problem: ContestProblem, warps: int) -> float:
    settings = load_settings()
    anneal = settings.algorithm.anneal
    gpu = Gpu(replace(settings.gpu, teams_per_multiprocessor=warps))
    farm, price = gpu.farm(problem.grid(), np.random.default_rng(0)), 0.0
    list(farm.greedy(farm.rows, 1))
    for heat in np.geomspace(settings.schedule.rounds[0].heat, anneal.cold / 4, SLICES):
        conditions = AnnealSlice(
            heat < anneal.cold, heat * farm.grid.unit, 2.5, anneal.price_rate, anneal.slack
        )
        price, _ = farm.anneal(
            farm.rows, STEPS, proposal_table(anneal.proposals), conditions, price
        )
    list(farm.greedy(farm.rows, 1))
    return problem.power(farm.layout())


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "emulator"))
    with tempfile.TemporaryDirectory() as cache, ThreadPoolExecutor(2) as pool:
        os.environ["EMULATOR_CACHE"] = cache
        os.environ["EMULATOR_FLAGS"] = (
            "-DEMULATE_WITH_SIMD -O3 -march=native -ffp-contract=off -fno-math-errno"
        )
        for tier in ("standard", "hard"):
            problems = generate(tier, seed=4, count=6)
            powers = [
                np.array(list(pool.map(anneal, problems, [w] * len(problems)))) for w in WIDTHS
            ]
            for warps, power in zip(WIDTHS[1:], powers[1:], strict=True):
                lead = 100 * (power / powers[0] - 1)
                print(f"{tier}, {warps} warps over one: {lead.round(2)}, mean {lead.mean():+.2f}%")


if __name__ == "__main__":
    main()
