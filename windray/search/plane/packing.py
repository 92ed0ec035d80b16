"""A task whose discs may overlap, and that ends when they no longer do."""

import numpy as np

from windray.core.settings import PlaneSettings
from windray.devices.plane import VACANT, Layouts, PlaneKernels, Population
from windray.search.plane.algorithms import walk_for
from windray.search.plane.lattices import packed_lattices
from windray.search.plane.operators import Operators
from windray.search.task import Budget, Task

_CLOSING_SHARE = 0.1
_PROGRESS = 0.999  # a record lowers the energy to this share, or it is the same layout again


def search(
    kernels: PlaneKernels, task: Task, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts | None:
    """`known` is a valid layout, which may be short of discs."""
    if kernels.plane.as_many_as_fit:
        return _most(kernels, task.algorithm, known, budget, settings)
    operators = Operators(kernels, settings, kernels.plane.count)
    start = known if task.starts or task.fallback is None else None
    best = _fit(operators, task.algorithm, start, budget.part(1 - _CLOSING_SHARE))
    if operators.fits(best):
        return np.asarray(best.layouts[0])
    # Settling lowers the squares, with soft walls. What is judged is the plain sum, with hard ones.
    best = operators.repair(best.layouts).whole()
    if not len(best.values):
        return None
    while not budget.over():
        best = operators.quench(
            operators.replicas(best.layouts[0]), budget, kernels.rng.random()
        ).best()
    return np.asarray(best.layouts[0])


def _most(
    kernels: PlaneKernels, algorithm: str, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts:
    """Adds ever more discs at once while they fit at the first try, and then searches for each."""
    stride = 1
    while len(known) < kernels.plane.count and not budget.over():
        operators = Operators(kernels, settings, min(len(known) + stride, kernels.plane.count))
        if stride == 1:
            found = _fit(operators, algorithm, known, budget)
        elif not operators.fits(found := _start(operators, known, budget)):
            found = _start(operators, None, budget)
        if operators.fits(found):
            known, stride = found.layouts[0], 2 * stride
        else:
            stride = max(stride // 4, 1)
    return known


def _fit(operators: Operators, algorithm: str, known: Layouts | None, budget: Budget) -> Population:
    """Walks from one start after another, and returns the least overlap that it met."""
    walk_from = walk_for(operators.plane, algorithm)
    best = own = _start(operators, known, budget)
    walk, stalled = walk_from(operators, own, budget), 0
    while not (operators.fits(best) or budget.over()):
        if stalled < operators.settings.patience:
            found = next(walk)
            stalled = 0 if found.top > _PROGRESS * own.top else stalled + 1
            own = own.joined(found).best()
        else:
            own = _start(operators, None, budget)
            walk, stalled = walk_from(operators, own, budget), 0
        best = own if own.top > best.top else best
    return best


def _start(operators: Operators, known: Layouts | None, budget: Budget) -> Population:
    """The known discs with more in the widest gaps, or else a lattice."""
    if known is None:
        layouts = packed_lattices(operators)
    else:
        more = ((0, operators.count - len(known)), (0, 0))
        layouts = operators.replicas(np.pad(known, more, constant_values=VACANT))
    if (layouts >= VACANT).any():
        layouts = operators.repair(layouts).layouts
    if (vacant := layouts[..., 0] >= VACANT).any():  # no window had room for these
        layouts[vacant] = operators.rng.choice(operators.plane.ground.spots, vacant.sum())
    return operators.settle(layouts, budget).best()
