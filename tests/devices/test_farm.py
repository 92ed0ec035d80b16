"""Every kernel against the oracle, on every device."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
from support import random_problem

from windray import ContestProblem
from windray.core.arrays import as_layout
from windray.devices import selfcheck
from windray.devices.cpu.device import Cpu
from windray.devices.farm import AnnealSlice, BeamPass, Rows

PROPOSALS = np.array(
    [[1, 1, 8, 3, 16], [0, 1, 15, 3, 16], [1, 3, 15, 1, 8], [0, 7, 15, 2, 24]], np.int32
)
PROBLEMS = {
    "fractional spacing": random_problem(1, spacing=3.61),
    "spacing just over a diagonal": random_problem(2, spacing=np.nextafter(5, 6)),
    "around cut-out": random_problem(3, spacing=4, speeds=(22, 31)),
    "around cut-in": random_problem(4, spacing=4, speeds=(0, 6)),
    "binding cap": random_problem(5, spacing=2, most=17),
    "touching cells": random_problem(6, width=27, height=9, spacing=0.5, most=243),
    "wide wakes": random_problem(7, width=260, height=14, spacing=9),
    "one row": random_problem(8, width=70, height=1),
    "one column": random_problem(9, width=1, height=50),
}
every_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def empty_farm(device, problem, seed=0):
    return device.farm(problem.grid(), np.random.default_rng(seed))


def random_layout(problem, seed):
    layout, every = [], oracle.free_cells(problem, [])
    for i in np.random.default_rng(seed).permutation(len(every))[: problem.max_turbines]:
        if all(oracle.apart(problem, every[i], other) for other in layout):
            layout.append(every[i])
    return as_layout(layout)


def checked_power(farm, problem):
    layout = farm.layout()
    assert oracle.is_valid(problem, layout)
    assert farm.count == len(layout)
    power = oracle.power(problem.wind, layout)
    assert farm.power() == pytest.approx(power, abs=0.1)
    return power


def conditions(temperature):
    return AnnealSlice(temperature < 20, temperature, reluctance=2, price_rate=0.1, slack=0.5)


@every_problem
def test_incremental_power_matches_the_oracle_after_long_random_walks(device, problem):
    farm, price, seen = empty_farm(device, problem), 0.0, set()
    steps = 50_000 if isinstance(device, Cpu) else 60
    for temperature in (2000, 300, 100, 300, 10, 0):
        price = farm.anneal(farm.rows, steps, PROPOSALS, conditions(temperature), price)
        checked_power(farm, problem)
        seen.add(farm.layout().tobytes())
    assert len(seen) > 2


@pytest.mark.parametrize("dy", [2, 3, 4, 9, 26, -3, -26])
def test_the_edge_of_a_wake_counts_and_the_next_cell_does_not(device, dy):
    wind = np.full((60, 640), 8.0)
    wind[30, 5] = 11  # unequal winds, so that even the farthest wake hurts plainly
    problem, edge = ContestProblem(wind, 1, 2), max(25 * (abs(dy) - 2), 1)
    farm = empty_farm(device, problem)
    unwaked = oracle.power(wind, [(5, 30)]) + oracle.power(wind, [(0, 0)])
    for dx, waked in ((edge, True), (edge - 1, False)):
        farm.load(as_layout([(5, 30), (5 + dx, 30 + dy)]))
        assert (checked_power(farm, problem) < unwaked - 50) == waked


def test_a_wake_can_bring_a_storm_below_cut_out(device):
    problem = ContestProblem(np.full((1, 30), 26.0), 1, 2)
    farm = empty_farm(device, problem)
    farm.load(as_layout([(0, 0)]))
    assert farm.power() == 0
    list(farm.greedy(farm.rows, 1))
    farm.prune(2)  # the first turbine makes nothing itself, but must stay
    assert checked_power(farm, problem) == 2000


@every_problem
def test_greedy_adds_the_best_cell_of_a_row(device, problem):
    """With one place left, its choice exposes the gains of all candidates and which are free."""
    start = random_layout(problem, 0)[::3][:12]
    problem = replace(problem, max_turbines=len(start) + 1)
    farm, free = empty_farm(device, problem), oracle.free_cells(problem, start)
    for row in range(0, problem.height, 5):
        farm.load(start)
        list(farm.greedy(Rows(row, row + 1), 1))
        options = [start, *([*start, cell] for cell in free if cell[1] == row)]
        best = max(oracle.power(problem.wind, layout) for layout in options)
        assert checked_power(farm, problem) == pytest.approx(best, abs=0.1)


@pytest.mark.parametrize("stride", [1, 3])
def test_greedy_fills_until_nothing_fits(device, stride):
    # One column has no wakes, so every free cell gains.
    problem = random_problem(0, width=1, height=90, spacing=3)
    farm = empty_farm(device, problem)
    list(farm.greedy(farm.rows, stride))
    checked_power(farm, problem)
    assert not oracle.free_cells(problem, farm.layout())


@every_problem
def test_tabu_beam_and_refill_gain_and_never_lose(device, problem, settings):
    farm = empty_farm(device, problem)
    farm.load(random_layout(problem, 1))
    walk = replace(settings.algorithm.tabu, iterations=6, windows=4)
    first = record = checked_power(farm, problem)
    strip = Rows(0, min(4, problem.height))
    for step in (
        lambda: farm.tabu(strip, 3, walk),
        lambda: farm.beam(strip, BeamPass(8, 4, 0.0, 0.3)),
        lambda: farm.refill(strip, 3),
        lambda: farm.tabu(farm.rows, 3, walk),
    ):
        step()
        previous, record = record, checked_power(farm, problem)
        assert record >= previous - 0.1
    assert record > first


def test_beam_finds_the_best_row_where_greedy_does_not(device):
    problem = ContestProblem(np.array([[5, 10.5, 5, 11, 5, 10.5, 5.0]]), 4, 3)
    farm = empty_farm(device, problem)
    list(farm.greedy(farm.rows, 1))
    assert checked_power(farm, problem) < oracle.optimum(problem) - 100
    farm.beam(farm.rows, BeamPass(32, 1, 0.0, 0.0))
    assert checked_power(farm, problem) == pytest.approx(oracle.optimum(problem))


@every_problem
def test_prune_leaves_only_turbines_that_gain(device, problem):
    farm = empty_farm(device, problem)
    farm.load(random_layout(problem, 2)[:40])
    farm.prune(problem.max_turbines)
    power, layout = checked_power(farm, problem), oracle.cells(farm.layout())
    without = [oracle.power(problem.wind, set(layout) - {cell}) for cell in layout]
    assert max(without) < power
    farm.prune(len(layout) - 1)
    assert checked_power(farm, problem) == pytest.approx(max(without), abs=0.1)


def test_morph_values_every_cut_between_two_layouts(device):
    problem = random_problem(0, height=14, most=200)
    old, new = (oracle.cells(random_layout(replace(problem, max_turbines=40), s)) for s in (1, 2))
    farm = empty_farm(device, problem)
    farm.load(as_layout(old))
    values = farm.morph(farm.rows, as_layout(new), price=100)
    for cut, value in enumerate(values):
        south = [cell for cell in new if cell[1] < cut]
        north = [c for c in old if c[1] >= cut and all(oracle.apart(problem, c, s) for s in south)]
        expected = oracle.power(problem.wind, south + north) - 100 * len(south + north)
        assert value == pytest.approx(expected, abs=0.1)
    assert oracle.cells(farm.layout()) == new


def test_annealing_a_strip_leaves_the_rest_alone(device):
    problem = random_problem(0)
    farm, start, strip = empty_farm(device, problem), random_layout(problem, 3), Rows(4, 21)
    farm.load(start)
    for _ in range(4):
        farm.anneal(strip, 50, PROPOSALS, conditions(500), 0.0)
    changed = set(oracle.cells(start)) ^ set(oracle.cells(farm.layout()))
    assert changed
    assert all(strip.begin <= y < strip.end for _, y in changed)


@pytest.mark.parametrize("pitch", [1, 2])
def test_a_wall_slides_as_a_whole_where_no_turbine_could_move_alone(device, pitch):
    rows = range(0, 5, pitch)
    problem = ContestProblem(np.tile([9.0, 9.1, 9.2], (5, 1)), pitch, len(rows))
    farm = empty_farm(device, problem)
    farm.load(as_layout([(0, y) for y in rows]))
    farm.anneal(
        farm.rows, 2000 if isinstance(device, Cpu) else 200, PROPOSALS[:1], conditions(0), 0.0
    )
    checked_power(farm, problem)
    assert oracle.cells(farm.layout()) == [(2, y) for y in rows]


def test_the_price_rises_only_while_the_cap_binds(device):
    prices = []
    for most in (5, 1000):
        farm = empty_farm(device, random_problem(0, height=8, most=most))
        list(farm.greedy(farm.rows, 1))
        prices.append(farm.anneal(farm.rows, 100, PROPOSALS, conditions(50), 0.0))
    assert prices[0] > 0 == prices[1]


def test_the_self_check_passes(device):
    assert selfcheck.check(device, ContestProblem.self_check_space()) is None
