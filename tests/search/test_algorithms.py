import itertools
import threading

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from search_support import run
from support import random_problem

from windray import ContestProblem
from windray.core.arrays import as_layout
from windray.core.settings import ALGORITHMS
from windray.devices.cpu.device import Cpu
from windray.devices.cpu.host import best_cuts, on_the_windiest
from windray.search.grid.anneal import Annealer
from windray.search.grid.splice import splice
from windray.search.grid.starts import start
from windray.search.task import Budget

TINY = [
    random_problem(1, width=7, height=4, spacing=2.3, most=4),
    random_problem(2, width=30, height=2, spacing=7.5, most=3),
    random_problem(3, width=6, height=5, spacing=3, most=9, speeds=(20, 32)),
    random_problem(4, width=4, height=3, spacing=0.7, most=4, speeds=(2, 14)),
]


@pytest.mark.parametrize("problem", TINY)
@pytest.mark.parametrize("algorithm", ["anneal", "tabu", "beam"])
def test_tiny_problems_reach_the_brute_force_optimum(problem, algorithm, settings):
    best = run(problem, settings, "greedy", 0)
    for seed in range(10):
        heat = 0.3 if algorithm == "anneal" else None
        best = max(best, run(problem, settings, algorithm, seed, (best,), heat), key=problem.power)
    assert oracle.power(problem.wind, best) == pytest.approx(oracle.optimum(problem))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("most", [25, 500])
def test_each_algorithm_improves_on_the_first_answer(algorithm, most, settings):
    problem = random_problem(0, width=80, height=40, most=most)
    first = run(problem, settings, "greedy", 0)
    better = run(problem, settings, algorithm, 1, (first,), seconds=0.2)
    assert oracle.power(problem.wind, better) > oracle.power(problem.wind, first)


@given(st.integers(1, 40), st.integers(1, 40), st.floats(0, 30), st.floats(0.01, 1))
def test_a_start_on_the_windiest_cells_is_valid(width, height, spacing, share):
    problem = random_problem(0, width, height, spacing, most=25)
    assert oracle.is_valid(problem, on_the_windiest(problem.grid(), share))


def test_fresh_anneals_take_turns_at_greedy_empty_and_windy_starts(settings):
    wind = np.full((24, 240), 13.0)
    wind[:, 160:] = 20  # as good as anywhere else, for a lone turbine
    layouts = []
    for number in range(3):
        farm = Cpu().farm(ContestProblem(wind, 6, 500).grid(), np.random.default_rng(0))
        start(farm, number, Budget(1e9), settings.algorithm)
        layouts.append(farm.layout())
    greedy, empty, windy = layouts
    assert greedy[:, 0].min() < 160 <= windy[:, 0].min()
    assert (len(empty), len(windy)) == (0, 4 * 13)


def test_beam_builds_a_layout_from_nothing(settings):
    problem = random_problem(0, most=20)
    assert len(run(problem, settings, "beam", 0)) == 20


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_stop_ends_an_endless_task(algorithm, settings):
    problem, stop = random_problem(0), threading.Event()
    first = run(problem, settings, "greedy", 0)
    stop.set()
    last = run(problem, settings, algorithm, 1, (first,), seconds=1e9, stop=stop)
    assert problem.power(last) >= problem.power(first) - 0.1


@pytest.mark.parametrize("algorithm", ["anneal", "beam"])
def test_a_task_that_is_stopped_while_hot_gives_back_its_start(algorithm, settings):
    problem, stop = random_problem(0), threading.Event()
    first = run(problem, settings, "greedy", 0)
    stop.set()
    assert np.array_equal(run(problem, settings, algorithm, 1, (first,), 0.1, 1e9, stop), first)


def test_the_seed_decides_the_layout(settings):
    problem = random_problem(0)
    first, again, other = (run(problem, settings, "anneal", seed, heat=0.1) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_annealing_cools_to_nothing(settings, monkeypatch):
    farm, heats = Cpu().farm(random_problem(0).grid(), np.random.default_rng(0)), []
    anneal = farm.anneal

    def watched(strip, steps, proposals, conditions, price):
        heats.append(conditions.temperature / farm.grid.unit)
        return anneal(strip, steps, proposals, conditions, price)

    monkeypatch.setattr(farm, "anneal", watched)
    Annealer(farm, settings.algorithm.anneal).cool(
        Budget(1e6, now=lambda: farm.work), farm.rows, 0.1
    )
    assert heats == sorted(heats, reverse=True)
    assert (heats[0], heats[-1]) == (pytest.approx(0.1, rel=0.02), 0)


def test_a_shift_moves_every_row_where_single_moves_are_stuck(settings):
    wind = np.zeros((80, 1))
    wind[:61:3], wind[2:61:3] = 9, 10.5  # the better rows hold one turbine fewer
    problem = ContestProblem(wind, 3, 99)
    jammed, best = (as_layout([(0, y) for y in range(first, 61, 3)]) for first in (0, 2))
    settings.algorithm.anneal.strip_heats = [settings.algorithm.shifts.heat]

    def power_after_some_tasks(share):
        settings.algorithm.shifts.share = share
        layouts = (run(problem, settings, "anneal", seed, (jammed,)) for seed in range(8))
        return max(oracle.power(wind, layout) for layout in layouts)

    assert power_after_some_tasks(share=0) == pytest.approx(oracle.power(wind, jammed))
    assert power_after_some_tasks(share=1) == pytest.approx(oracle.power(wind, best))


@pytest.mark.parametrize(
    "shape", [{"height": 1}, {"width": 1}, {"width": 1, "height": 1}, {"speeds": (0, 1)}], ids=str
)
def test_shifts_lose_nothing_even_where_they_empty_the_grid(settings, shape):
    problem, settings.algorithm.shifts.share = random_problem(0, **shape), 1
    first = run(problem, settings, "greedy", 0)
    shifted = run(problem, settings, "anneal", 1, (first,), seconds=0.002)
    assert oracle.power(problem.wind, shifted) >= oracle.power(problem.wind, first) - 0.1


def test_a_splice_takes_the_better_half_of_each():
    wind = np.full((40, 10), 6.0)
    wind[:20, 0] = wind[20:, 9] = 11
    problem = ContestProblem(wind, 4, 10)
    west, east = (as_layout([(x, y) for y in range(0, 40, 4)]) for x in (0, 9))
    farm = Cpu().farm(problem.grid(), np.random.default_rng(0))
    farm.load(west)
    assert splice(farm, east, farm.rows, price=0, seam_cost=1)
    assert oracle.cells(farm.layout()) == [(0 if y < 20 else 9, y) for y in range(0, 40, 4)]


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), max_size=8))
def test_the_best_cuts_are_the_best_of_all(rows):
    enter, leave = ([0, *(row[side] for row in rows)] for side in (0, 1))

    def gain(cuts):
        return sum(enter[i] for i in cuts[::2]) + sum(leave[i] for i in cuts[1::2])

    # Where entering and leaving at one row would gain, seams would be worth more than nothing.
    leave = [min(out, -into) for into, out in zip(enter, leave, strict=True)]
    every = (c for n in range(0, 10, 2) for c in itertools.combinations(range(len(enter)), n))
    cuts = best_cuts(np.array(leave, float), np.array(enter, float), 1, 0.5)
    assert gain(cuts) == max(map(gain, every))
