import itertools

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from search_support import run
from support import random_problem

from windray import ContestProblem
from windray.devices.cpu.host import best_lattice, crystal


@given(st.integers(1, 90), st.integers(1, 60), st.floats(0, 25), st.integers(0, 9))
def test_a_crystal_is_on_the_grid_and_properly_spaced(default_settings, width, height, gap, seed):
    guide = run(
        random_problem(seed, width, height, gap, most=40), default_settings, "greedy", 0, seconds=1
    )
    roomy = random_problem(seed, width, height, gap, most=80)
    own = default_settings.algorithm.crystals
    drawn = [crystal(roomy.grid(), guide, own, 10 * seed + i) for i in range(8)]
    assert all(oracle.is_valid(roomy, each) for each in drawn)
    # One draw may ask for an area that no lattice has, or miss a narrow grid.
    assert any(map(len, drawn)) or len(guide) < 7 or gap > 12 or min(width, height) < 8


def test_a_crystal_keeps_to_the_part_of_the_grid_that_its_guide_uses(settings):
    wind = np.zeros((60, 200))
    wind[:, 120:] = 11
    problem = ContestProblem(wind, 5, 1000)
    guide = run(problem, settings, "greedy", 0, seconds=1)
    drawn = crystal(problem.grid(), guide, settings.algorithm.crystals, 0)
    assert drawn[:, 0].min() > 105
    assert len(drawn) > len(guide) / 2


@pytest.mark.parametrize(("spacing", "area"), [(2, 50), (5, 90), (8, 60)])
def test_the_best_lattice_beats_every_other_of_its_area(spacing, area):
    wind = np.full((21, 201), 10.0)

    def power_at_the_east_end(pitch, period, shear):
        cells = [
            (200 - dx, 10 + dy)
            for dx, dy in itertools.product(range(201), range(-10, 11))
            if dy % pitch == 0 and (dx + shear * dy // pitch) % period == 0
        ]
        if min(np.hypot(x - 200, y - 10) for x, y in cells if (x, y) != (200, 10)) < spacing:
            return 0
        return ContestProblem(wind, 1, 9999).turbine_powers(np.array(cells))[cells.index((200, 10))]

    grid = ContestProblem(wind, spacing, 9).grid()
    best = best_lattice(grid, area)
    size = best[0] * best[1]
    rivals = [
        power_at_the_east_end(pitch, size // pitch, shear)
        for pitch in range(1, 5)
        if size % pitch == 0
        for shear in range(size // pitch)
    ]
    assert size == pytest.approx(area, rel=0.1)
    assert power_at_the_east_end(*best) == pytest.approx(max(rivals))
    assert max(rivals) > 0


def test_a_beam_of_crystals_finds_a_close_packing_that_annealing_misses(settings):
    problem = ContestProblem(np.full((80, 50), 22.0), 8, 200)
    annealed = run(problem, settings, "anneal", 0, heat=0.12, seconds=0.1)
    heat = settings.schedule.crystal_heat
    tries = (run(problem, settings, "beam", seed, (annealed,), heat, 0.03) for seed in range(6))
    crystal = max(tries, key=problem.power)
    assert oracle.power(problem.wind, crystal) > 1.02 * oracle.power(problem.wind, annealed)
