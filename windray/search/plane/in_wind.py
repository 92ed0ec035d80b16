"""A task whose layouts are always valid, and are compared by their yield."""

import numpy as np

from windray.devices.field import VACANT, Field, Layouts
from windray.search.plane.lattices import choose_lattice
from windray.search.plane.walks import best_of, walk_for
from windray.search.plane.workshop import Workshop
from windray.search.task import Budget, Task
from windray.settings import PlaneSettings

_POLISH_SHARE, _POLISH_FINENESS = 0.05, 0.1
_TOUCH_UP_HEAT = 3  # times the coldest


def search(
    field: Field, task: Task, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts | None:
    """`known` is the task's start, or else any valid layout, which may be short of turbines."""
    plane = field.plane
    workshop = Workshop(field, settings, plane.count)
    is_whole = len(known) == plane.count
    # A layout that is being refined has been fitted to the full rose, and a sketch would undo that.
    field.sketching = plane.sketch is not None and (task.heat is not None or not task.starts)
    rough = budget.part(settings.sketch_share if field.sketching else 1 - _POLISH_SHARE)
    best = field.rate(known[None]) if is_whole else None
    if not (task.starts or plane.is_discrete):
        lattice = choose_lattice(workshop, rough.part(settings.lattice_share)).whole()
        best = lattice if len(lattice.values) else best
    if best is None:
        padded = np.pad(known, ((0, plane.count - len(known)), (0, 0)), constant_values=VACANT)
        if not len((best := workshop.mend(workshop.replicas(padded)).whole().best()).values):
            return None
    best = best_of(walk_for(plane, task.algorithm)(workshop, best, rough), best, rough)
    if field.sketching and not budget.over():
        field.sketching = False
        best = field.rate(best.layouts)
        if task.algorithm == "anneal":
            cold = settings.cold * workshop.roughness(best.layouts[0])
            touched = workshop.cool(
                best.layouts[0], _TOUCH_UP_HEAT * cold, cold / 2, budget.part(0.85)
            )
            best = best.joined(touched).best()
    if not budget.over():
        best = workshop.quench(workshop.replicas(best.layouts[0]), budget, _POLISH_FINENESS).best()
    return np.asarray(best.layouts[0])
