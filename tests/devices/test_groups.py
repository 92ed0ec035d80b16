"""One anneal on many strips: on CPU threads, and on a GPU's blocks."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import random_problem

from windray.core.settings import StripSettings
from windray.devices.cpu import farm as cpu_farm
from windray.devices.cpu.device import Cpu
from windray.devices.farm import AnnealSlice, Group, Rows
from windray.search.grid.anneal import Annealer
from windray.search.task import Budget

PROPOSALS = np.array([[1, 1, 8, 3, 16], [0, 1, 15, 3, 16]], np.int32)
THIN = StripSettings(least_rows=1, gap_rows=0, least_turbines=1, steps_per_turbine=1)
HOT = AnnealSlice(False, 300, reluctance=2, price_rate=0.1, slack=0.5)


def filled(problem, group, device=None):
    farm = (device or Cpu(group.width)).farm(problem.grid(), np.random.default_rng(0), group)
    list(farm.greedy(farm.rows, 2))
    return farm


def assert_sound(farm, problem):
    assert oracle.is_valid(problem, farm.layout())
    assert farm.power() == pytest.approx(oracle.power(problem.wind, farm.layout()), abs=0.1)


@given(st.integers(1, 70), st.floats(1.5, 9), st.integers(1, 90), st.integers(2, 12), st.booleans())
def test_strips_keep_spacing_cap_and_loads(height, spacing, most, width, repeatable):
    problem = random_problem(height, 40, height, spacing, most=most)
    farm = filled(problem, Group(width, THIN, repeatable))
    for _ in range(3):
        farm.anneal(farm.rows, 100, PROPOSALS, HOT, 0.0)
    assert_sound(farm, problem)


def test_strips_reach_every_row_of_their_bounds_and_no_other(device):
    problem, bounds = random_problem(0, 24, 48, spacing=2.5), Rows(5, 43)
    farm, changed = filled(problem, Group(4, THIN), device), set()
    for _ in range(14):
        before = set(oracle.cells(farm.layout()))
        farm.anneal(bounds, 30, PROPOSALS, HOT._replace(temperature=3000), 0.0)
        changed |= {y for _, y in before ^ set(oracle.cells(farm.layout()))}
    assert changed == set(range(*bounds))
    assert farm.steps >= 14 * 2 * 30
    assert_sound(farm, problem)


def test_a_strip_too_full_for_a_gpus_shared_memory_is_annealed_all_the_same(device):
    problem = random_problem(0, 30, 20, spacing=0.5, most=600)
    farm = device.farm(problem.grid(), np.random.default_rng(0))
    farm.load(np.array([(x, y) for y in range(20) for x in range(30)], np.int32))
    farm.anneal(farm.rows, 10, PROPOSALS, HOT, 0.0)
    assert farm.count < 600
    assert_sound(farm, problem)


def test_a_seed_repeats_however_many_threads_really_run(monkeypatch):
    layouts = set()
    for cores in (1, 3, 6):
        monkeypatch.setattr(cpu_farm, "usable_cores", lambda cores=cores: cores)
        farm = filled(random_problem(0, 60, 90), Group(6, THIN, repeatable=True))
        farm.anneal(farm.rows, 3000, PROPOSALS, HOT, 0.0)
        layouts.add(farm.layout().tobytes())
    assert len(layouts) == 1


def test_eight_threads_beat_one_in_the_same_time(settings):
    problem = random_problem(0, 120, 240, spacing=4, most=2000)

    def power(width):
        farm = filled(problem, Group(width, settings.algorithm.strips, repeatable=True))
        budget = Budget(6e5, now=lambda: farm.work)
        Annealer(farm, settings.algorithm.anneal).cool(budget, farm.rows, 0.06)
        return problem.power(farm.layout())

    assert power(8) > 1.01 * power(1)
