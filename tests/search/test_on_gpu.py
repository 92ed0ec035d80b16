"""Policies that move whole layouts to and from a device, on the emulated GPU."""

import itertools
from dataclasses import replace

import numpy as np
import oracle
import pytest
from search_support import run
from support import random_problem

from windray.devices.cuda.device import Gpu
from windray.search.grid import anneal, beam
from windray.search.task import Budget, Task

PROBLEM = random_problem(0, width=40, height=24, most=20)


@pytest.fixture
def farm(emulated_gpu, settings):
    gpu = Gpu(replace(settings.gpu, teams_per_multiprocessor=2))
    farm = gpu.farm(PROBLEM.grid(), np.random.default_rng(0))
    farm.load(run(PROBLEM, settings, "greedy", 0))
    return farm


def ticks(count):
    """A GPU counts no work, so this budget is spent by looking at it."""
    return Budget(count, now=itertools.count().__next__)


def test_a_beam_of_crystals_leaves_another_good_layout(farm, settings):
    settings.algorithm.crystals.widths = [2, 1]
    first = farm.layout()
    beam.search(farm, Task(0, "beam", 0, (0,), (first,), 0.045), ticks(120), settings.algorithm)
    assert oracle.is_valid(PROBLEM, farm.layout())
    assert not np.array_equal(farm.layout(), first)
    assert oracle.power(PROBLEM.wind, farm.layout()) > 0.9 * oracle.power(PROBLEM.wind, first)


def test_shifts_improve_on_the_first_answer(farm, settings):
    settings.algorithm.shifts.share, settings.algorithm.shifts.tries = 1, 2
    first = farm.layout()
    anneal.search(farm, Task(0, "anneal", 0, (0,), (first,)), ticks(120), settings.algorithm)
    assert oracle.is_valid(PROBLEM, farm.layout())
    assert oracle.power(PROBLEM.wind, farm.layout()) > oracle.power(PROBLEM.wind, first)
