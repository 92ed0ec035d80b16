"""Uses every public name and argument of release b922dc4. Takes a contest file and a site."""

import sys

import numpy as np

import windray

assert isinstance(windray.__version__, str)
own = windray.ContestProblem(wind=np.full((5, 30), 9.0), min_distance=3, max_turbines=4)
problems = [
    own,
    *windray.read_problems(path=sys.argv[1]),
    *windray.generate(tier="easy", seed=1, count=1),
]
seen = []
result = windray.solve(
    problems=problems,
    time_limit=100,
    work=1e6,
    seed=1,
    portfolio="all",
    device="cpu",
    workers=2,
    on_improvement=seen.append,
)
assert isinstance(result, windray.Result)
assert result.elapsed > 0
assert not result.interrupted
for index, (problem, solution) in enumerate(zip(problems, result.solutions, strict=True)):
    assert isinstance(solution, windray.Solution)
    assert solution in seen
    assert (solution.problem, solution.layout.shape[1]) == (index, 2)
    assert problem.fault(layout=solution.layout) is None
    assert problem.power(layout=solution.layout) == solution.power
    assert solution.algorithm in ("greedy", "anneal", "tabu", "beam")
    assert (solution.worker, solution.elapsed > 0, solution.optimal in (True, False)) == (
        "main",
        True,
        True,
    )

site = windray.read_site(path=sys.argv[2])
(best,) = windray.solve([site], work=1e6).solutions
assert (site.fault(best.layout), site.power(best.layout)) == (None, best.power)

try:
    windray.solve([])
except windray.InputError as error:
    print(isinstance(error, ValueError))
