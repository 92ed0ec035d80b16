import math

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import random_problem

from windray import ContestProblem, InputError, generate
from windray.core.arrays import as_layout

SPACINGS = st.sampled_from([0, 0.5, 1, math.sqrt(2), 1.42, 2, math.sqrt(5), 4.5, 5, 1e9])


@given(st.integers(0, 999), st.integers(0, 150), st.sampled_from([(0, 15), (20, 32)]))
def test_power_matches_the_oracle(seed, count, speeds):
    problem = random_problem(seed, width=300, height=60, speeds=speeds)
    chosen = np.random.default_rng(seed).choice(300 * 60, count, replace=False)
    layout = np.column_stack((chosen % 300, chosen // 300))
    assert problem.power(layout) == pytest.approx(oracle.power(problem.wind, layout), rel=1e-12)


def test_power_of_a_pair_worked_out_on_paper():
    # 25 columns on, the wake is 3 cells wide: 10 * (1 - 0.552786 * 4 / 9) = 7.54317 m/s.
    problem = ContestProblem(np.full((4, 26), 10.0), 1, 2)
    expected = 2000 * (7 + 4.54317) / 9
    assert problem.power(as_layout([(0, 0), (25, 3)])) == pytest.approx(expected, abs=0.01)


@given(SPACINGS, st.lists(st.tuples(st.integers(-1, 12), st.integers(-1, 12)), max_size=5))
def test_faults_match_the_oracle(spacing, cells):
    problem = ContestProblem(np.ones((12, 12)), spacing, 4)
    assert (problem.fault(as_layout(cells)) is None) == oracle.is_valid(problem, cells)


def test_a_clash_is_found_between_blocks_of_a_long_layout():
    problem = ContestProblem(np.ones((400, 1)), 3, 200)
    cells = [(0, 3 * i - (i >= 64)) for i in range(130)]
    assert "0 189 and 0 191 are 2 apart" in problem.fault(as_layout(cells))


@given(st.integers(0, 99), SPACINGS, st.sampled_from([(2, 14), (20, 32)]))
def test_the_upper_bound_holds(seed, spacing, speeds):
    problem = random_problem(seed, width=4, height=3, spacing=spacing, most=3, speeds=speeds)
    assert problem.upper_bound() >= oracle.optimum(problem) - 1e-9


@pytest.mark.parametrize(
    ("wind", "spacing", "most", "cause"),
    [
        ([1, 2], 1, 1, "two dimensions"),
        ([[]], 1, 1, "at least one cell"),
        ([[math.nan]], 1, 1, "wind speeds"),
        ([[1]], -1, 1, "Dmin"),
        ([[1]], 1, 0, "Nmax"),
    ],
)
def test_a_bad_problem_is_refused(wind, spacing, most, cause):
    with pytest.raises(InputError, match=cause):
        ContestProblem(wind, spacing, most)


@pytest.mark.parametrize(("tier", "sides"), [("easy", (32, 110)), ("hard", (280, 600))])
def test_generated_problems_are_seeded_and_within_the_rules(tier, sides):
    first, again, other = (generate(tier, seed, count=3) for seed in (1, 1, 2))
    for problem, twin, stranger in zip(first, again, other, strict=True):
        assert np.array_equal(problem.wind, twin.wind)
        assert not np.array_equal(problem.wind, stranger.wind)
        assert all(sides[0] <= side <= sides[1] for side in problem.wind.shape)
        pitch = math.ceil(problem.min_distance)
        assert problem.max_turbines <= math.prod(math.ceil(n / pitch) for n in problem.wind.shape)
