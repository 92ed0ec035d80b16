import subprocess
import sys
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import oracle
import pytest
from support import ROOT, random_problem

import windray
from windray import ContestProblem, InputError


def test_solve_reports_improvements_and_returns_the_best(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problems, seen = [random_problem(0), random_problem(1)], []
    result = windray.solve(problems, time_limit=2, on_improvement=seen.append)
    for index, (problem, solution) in enumerate(zip(problems, result.solutions, strict=True)):
        assert oracle.is_valid(problem, solution.layout)
        assert solution.power == pytest.approx(oracle.power(problem.wind, solution.layout))
        assert solution is [each for each in seen if each.problem == index][-1]
    assert not result.interrupted
    assert not list(tmp_path.iterdir())


def test_corner_problems_are_solved_and_end_the_run_when_proven():
    cases = [
        (ContestProblem([[12]], 1, 1), 1, 2000),
        (ContestProblem([[4], [12], [7.5]], 0.1, 99), 3, 2000 + 1000 + 2000 / 9),
        (ContestProblem([[4, 12, 30]], 1e6, 3), 1, 2000),
        (ContestProblem(np.zeros((5, 5)), 2, 4), 0, 0),
        (ContestProblem(np.full((30, 30), 14), 3, 5), 5, 10_000),
    ]
    result = windray.solve([case[0] for case in cases], time_limit=1e6)
    for (_, turbines, power), solution in zip(cases, result.solutions, strict=True):
        assert (len(solution.layout), solution.power) == (turbines, pytest.approx(power))
        assert solution.optimal


def test_a_limit_that_has_already_passed_still_gives_answers():
    problem = random_problem(0)
    (solution,) = windray.solve([problem], time_limit=1e-6).solutions
    assert solution.power > 0
    assert oracle.is_valid(problem, solution.layout)


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(solution):
        if solution.algorithm != "greedy":
            raise KeyboardInterrupt

    result = windray.solve([random_problem(0)], time_limit=14, on_improvement=interrupt)
    assert result.interrupted
    assert result.solutions[0].algorithm != "greedy"


@pytest.mark.parametrize(
    "arguments",
    [{"time_limit": -1}, {"portfolio": "x"}, {"workers": 0}, {"seed": "x"}, {"device": "x"}],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        windray.solve([random_problem(0)], **arguments)


def test_the_library_imports_neither_hydra_nor_mlflow_nor_ray():
    program = (
        "import sys, windray; windray.solve(windray.generate('easy', count=1), time_limit=0.1); "
        "print({'hydra', 'mlflow', 'ray'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_every_public_name_exists():
    assert all(getattr(windray, name) for name in windray.__all__)


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [
        *project["dependencies"],
        *(
            each
            for extra in ("test", "sites", "tune")
            for each in project["optional-dependencies"][extra]
        ),
    ]
    pinned = {line.partition("==")[0] for line in (ROOT / "constraints.txt").read_text().split()}
    assert {name.lower().replace(">", "=").partition("=")[0] for name in wanted} <= pinned


def test_a_budget_of_work_repeats_exactly_whatever_the_load():
    problems = [random_problem(0), random_problem(1, most=20)]

    def layouts(seed, pause=0.0):
        result = windray.solve(
            problems, work=2e7, seed=seed, workers=3, on_improvement=lambda _: time.sleep(pause)
        )
        return [solution.layout.tolist() for solution in result.solutions]

    quiet = layouts(1)
    with ThreadPoolExecutor(2) as rivals:
        other = rivals.submit(layouts, 2)
        assert layouts(1, pause=0.02) == quiet != other.result()


def test_everything_above_cut_out_is_solved():
    problem = ContestProblem(np.full((1, 9), 30.0), 4, 3)
    (solution,) = windray.solve([problem], work=1e7).solutions
    assert solution.power == pytest.approx(oracle.optimum(problem))
