"""A task whose layouts are always valid, and are compared by their yield."""

import numpy as np

from windray.core.settings import PlaneSettings
from windray.devices.plane import VACANT, Layouts, PlaneKernels
from windray.search.plane.algorithms import best_of, walk_for
from windray.search.plane.lattices import choose_lattice
from windray.search.plane.operators import Operators
from windray.search.task import Budget, Task

_POLISH_SHARE, _POLISH_FINENESS = 0.05, 0.1
_TOUCH_UP_HEAT = 3  # times the coldest


def search(
    kernels: PlaneKernels, task: Task, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts | None:
    """`known` is the task's start, or else any valid layout, which may be short of turbines."""
    plane = kernels.plane
    operators = Operators(kernels, settings, plane.count)
    is_whole = len(known) == plane.count
    # A layout that is being refined has been fitted to the full rose, and a sketch would undo that.
    kernels.sketching = plane.sketch is not None and (task.heat is not None or not task.starts)
    rough = budget.part(settings.sketch_share if kernels.sketching else 1 - _POLISH_SHARE)
    best = kernels.evaluate(known[None]) if is_whole else None
    if not (task.starts or plane.is_discrete):
        lattice = choose_lattice(operators, rough.part(settings.lattice_share)).whole()
        best = lattice if len(lattice.values) else best
    if best is None:
        padded = np.pad(known, ((0, plane.count - len(known)), (0, 0)), constant_values=VACANT)
        if not len((best := operators.repair(operators.replicas(padded)).whole().best()).values):
            return None
    best = best_of(walk_for(plane, task.algorithm)(operators, best, rough), best, rough)
    if kernels.sketching and not budget.over():
        kernels.sketching = False
        best = kernels.evaluate(best.layouts)
        if task.algorithm == "anneal":
            cold = settings.cold * operators.roughness(best.layouts[0])
            touched = operators.cool(
                best.layouts[0], _TOUCH_UP_HEAT * cold, cold / 2, budget.part(0.85)
            )
            best = best.joined(touched).best()
    if not budget.over():
        best = operators.quench(
            operators.replicas(best.layouts[0]), budget, _POLISH_FINENESS
        ).best()
    return np.asarray(best.layouts[0])
