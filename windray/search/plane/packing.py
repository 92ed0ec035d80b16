"""A task whose discs may overlap, and that ends when they no longer do."""

import numpy as np

from windray.devices.field import VACANT, Field, Layouts, Rated
from windray.search.plane.lattices import packed_lattices
from windray.search.plane.walks import walk_for
from windray.search.plane.workshop import Workshop
from windray.search.task import Budget, Task
from windray.settings import PlaneSettings

_CLOSING_SHARE = 0.1
_PROGRESS = 0.999  # a record lowers the energy to this share, or it is the same layout again


def search(
    field: Field, task: Task, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts | None:
    """`known` is a valid layout, which may be short of discs."""
    if field.plane.as_many_as_fit:
        return _most(field, task.algorithm, known, budget, settings)
    workshop = Workshop(field, settings, field.plane.count)
    start = known if task.starts or task.fallback is None else None
    best = _fit(workshop, task.algorithm, start, budget.part(1 - _CLOSING_SHARE))
    if workshop.fits(best):
        return np.asarray(best.layouts[0])
    # Settling lowers the squares, with soft walls. What is judged is the plain sum, with hard ones.
    best = workshop.mend(best.layouts).whole()
    if not len(best.values):
        return None
    while not budget.over():
        best = workshop.quench(
            workshop.replicas(best.layouts[0]), budget, field.rng.random()
        ).best()
    return np.asarray(best.layouts[0])


def _most(
    field: Field, algorithm: str, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts:
    """Adds ever more discs at once while they fit at the first try, and then searches for each."""
    stride = 1
    while len(known) < field.plane.count and not budget.over():
        workshop = Workshop(field, settings, min(len(known) + stride, field.plane.count))
        if stride == 1:
            found = _fit(workshop, algorithm, known, budget)
        elif not workshop.fits(found := _start(workshop, known, budget)):
            found = _start(workshop, None, budget)
        if workshop.fits(found):
            known, stride = found.layouts[0], 2 * stride
        else:
            stride = max(stride // 4, 1)
    return known


def _fit(workshop: Workshop, algorithm: str, known: Layouts | None, budget: Budget) -> Rated:
    """Walks from one start after another, and returns the least overlap that it met."""
    walk_from = walk_for(workshop.plane, algorithm)
    best = own = _start(workshop, known, budget)
    walk, stalled = walk_from(workshop, own, budget), 0
    while not (workshop.fits(best) or budget.over()):
        if stalled < workshop.settings.patience:
            found = next(walk)
            stalled = 0 if found.top > _PROGRESS * own.top else stalled + 1
            own = own.joined(found).best()
        else:
            own = _start(workshop, None, budget)
            walk, stalled = walk_from(workshop, own, budget), 0
        best = own if own.top > best.top else best
    return best


def _start(workshop: Workshop, known: Layouts | None, budget: Budget) -> Rated:
    """The known discs with more in the widest gaps, or else a lattice."""
    if known is None:
        layouts = packed_lattices(workshop)
    else:
        more = ((0, workshop.count - len(known)), (0, 0))
        layouts = workshop.replicas(np.pad(known, more, constant_values=VACANT))
    if (layouts >= VACANT).any():
        layouts = workshop.mend(layouts).layouts
    if (vacant := layouts[..., 0] >= VACANT).any():  # no window had room for these
        layouts[vacant] = workshop.rng.choice(workshop.plane.ground.spots, vacant.sum())
    return workshop.settle(layouts, budget).best()
