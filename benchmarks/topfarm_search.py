"""TopFarm's smart start and then its stochastic gradient descent, for topfarm_race.py.

    python benchmarks/topfarm_search.py FOLDER CPU_SECONDS

It reads case.pickle in the folder, and writes topfarm.csv. The settings follow Quick et al. (2023):
50 random flow cases a step, and a first step of a fifth of the diameter.
"""

import pickle
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from py_wake.utils.gradients import autograd
from pywake_peer import Case
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasySGDDriver

_SAMPLES, _GRID, _TRIAL_STEPS = 50, 40, 10
_MARGIN = 1.3  # on the steps, so that it gets at least its time though the trial steps are slower


def smart_start(case: Case, model: Any) -> dict[str, Any]:
    cost = PyWakeAEPCostModelComponent(model, case.turbines)
    limits = [XYBoundaryConstraint(case.boundary, "polygon"), SpacingConstraint(case.spacing)]
    anywhere = {"x": np.arange(case.turbines, dtype=float), "y": np.zeros(case.turbines)}
    problem = TopFarmProblem(anywhere, cost, constraints=limits)
    axes = np.linspace(case.boundary.min(axis=0), case.boundary.max(axis=0), _GRID).T
    rating = cost.get_aep4smart_start(ws=[6, 9, 12], wd=np.arange(0, 360, 3))
    x, y = problem.smart_start(*np.meshgrid(*axes), rating, seed=0, show_progress=False)
    return {"x": x, "y": y}


def descend(case: Case, model: Any, start: dict[str, Any], steps: int) -> dict[str, Any]:
    rng, (middles, shares, scales, shapes) = np.random.default_rng(0), case.rose.T

    def gradient(x: Any, y: Any, **_: Any) -> Any:
        sector = rng.choice(len(shares), _SAMPLES, p=shares / shares.sum())
        directions = (middles[sector] + rng.uniform(-180, 180, _SAMPLES) / len(shares)) % 360
        speeds = scales[sector] * rng.weibull(shapes[sector])
        slopes = model.aep_gradients(
            autograd, ["x", "y"], x=x, y=y, wd=directions, ws=speeds, time=True
        )
        return 1e6 * np.array([np.atleast_2d(each) for each in slopes])

    # The driver uses only the gradient, so no time is spent on values.
    cost = CostModelComponent(
        ["x", "y"], case.turbines, lambda **_: 0.0, gradient, objective=True, maximize=True
    )
    boundary = XYBoundaryConstraint(case.boundary, "polygon")
    limits = DistanceConstraintAggregation(
        boundary, case.turbines, case.spacing, model.windTurbines
    )
    driver = EasySGDDriver(maxiter=steps, learning_rate=case.diameter / 5, gamma_min_factor=0.1)
    problem = TopFarmProblem(dict(start), cost, constraints=limits, driver=driver)
    return dict(problem.optimize()[1])


def main() -> None:
    folder, seconds = Path(sys.argv[1]), float(sys.argv[2])
    case = pickle.loads((folder / "case.pickle").read_bytes())
    model, began = case.in_pywake(), time.process_time()
    start = smart_start(case, model)
    started = time.process_time() - began
    descend(case, model, start, 1)  # neither this nor the timing is counted
    began = time.process_time()
    descend(case, model, start, _TRIAL_STEPS)
    step = (time.process_time() - began) / (_TRIAL_STEPS + 1)
    began, steps = time.process_time(), round(_MARGIN * (seconds - started) / step)
    found = descend(case, model, start, steps)
    np.savetxt(folder / "topfarm.csv", np.column_stack([found["x"], found["y"]]), delimiter=",")
    print(f"{started:.0f} CPU s to start, and {time.process_time() - began:.0f} for {steps} steps")


if __name__ == "__main__":
    main()
