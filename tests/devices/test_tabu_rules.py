"""Replays tabu walks with the oracle, move by move."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
from support import random_problem

from windray.devices.cpu.device import Cpu

NOWHERE = (-1, -1)


def replay(seed, tenure, settings):
    """For each move: its gain, whether it was tabu, and whether it set a record."""
    problem = random_problem(seed, width=30, height=8, most=20)
    farm = Cpu().farm(problem.grid(), np.random.default_rng(seed))
    list(farm.greedy(farm.rows, 3))
    layout = set(oracle.cells(farm.layout()))
    trail, kept, gain = farm.tabu(farm.rows, tenure, settings.algorithm.tabu)
    powers, moves, facts = [oracle.power(problem.wind, layout)], [], []
    for x, y, new_x, new_y in trail.tolist():
        touched = {(x, y), (new_x, new_y)} - {NOWHERE}
        layout ^= touched
        assert oracle.is_valid(problem, layout)
        power = oracle.power(problem.wind, layout)
        tabu = tenure > 0 and any(touched & earlier for earlier in moves[-tenure:])
        facts.append((power - powers[-1], tabu, power > max(powers) - 0.05))
        powers.append(power)
        moves.append(touched)
    assert powers[kept] == pytest.approx(max(powers), abs=0.1)
    assert gain == pytest.approx(max(powers) - powers[0], abs=0.1)
    assert oracle.power(problem.wind, farm.layout()) == pytest.approx(powers[kept])
    return facts, moves


def test_tabu_moves_are_made_only_by_aspiration(settings):
    facts = [fact for seed in range(6) for fact in replay(seed, 9, settings)[0]]
    assert any(gain < -1 for gain, _, _ in facts), "the walk never left a local optimum"
    assert any(tabu for _, tabu, _ in facts), "aspiration never applied"
    assert all(record for _, tabu, record in facts if tabu)


def test_without_tenure_the_walk_cycles(settings):
    settings.algorithm.tabu = replace(settings.algorithm.tabu, windows=100)
    cycling, roaming = (replay(0, tenure, settings)[1] for tenure in (0, 9))
    assert len(set(map(frozenset, cycling))) < len(set(map(frozenset, roaming))) / 2
