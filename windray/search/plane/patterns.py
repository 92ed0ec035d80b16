"""A task whose turbines keep to rows or a grid.

The lattice is searched here, by moving and stretching it with the turbines on it. Under any one
lattice, the kernels choose the turbines' places as they do on a free plane.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Layout
from windray.core.geometry.pattern import Lattice
from windray.core.settings import PlaneSettings
from windray.devices.plane import VACANT, Layouts, PlaneKernels
from windray.search.plane.algorithms import best_of, walk_for
from windray.search.plane.operators import Operators
from windray.search.task import Budget, Task

_KINDS = {"rows": 1, "grid": 2}  # as in Pattern in kernels/plane/plane.hpp

_TOLERANCE = 4e-3  # in rotor diameters; well within the judge's
# Or a pattern would be free in all but name: a fine grid that is mostly empty, or rows at every
# turn. The first is a cell over the ground for one turbine, the second the gap over its root.
_LEAST_CELL, _LEAST_ROW_GAP = 0.65, 0.8
_MOST_ASPECT, _MOST_SURPLUS = 4.0, 0.35
_STRAINS = 3e-4, 0.05  # the least and most by which a lattice is stretched in one step
_FINALISTS, _HALVINGS = 16, 4
_DRAWING_SHARE, _CLIMBING_SHARE, _PLACING_SHARE = 0.25, 0.6, 0.4  # each of the time left
_REFILL_WINDOWS = 4


class _Candidate(NamedTuple):
    value: float
    lattice: Lattice
    layout: Layouts


def search(
    kernels: PlaneKernels, task: Task, known: Layouts, budget: Budget, settings: PlaneSettings
) -> Layouts | None:
    """`known` is a valid layout or none, and may be short of turbines."""
    patterned, candidates = _Patterned(Operators(kernels, settings, kernels.plane.count)), []
    kernels.sketching = kernels.plane.sketch is not None and (
        task.heat is not None or not task.starts
    )
    if task.starts and (lattice := patterned.lattice_of(known)):
        missing = ((0, kernels.plane.count - len(known)), (0, 0))
        candidates.append(patterned.fitted(lattice, np.pad(known, missing, constant_values=VACANT)))
    if task.heat is not None or not candidates:
        candidates += patterned.draw(budget.part(_DRAWING_SHARE))
    if not candidates:
        return None
    climbing = budget.part(_CLIMBING_SHARE)
    for left in range(min(_HALVINGS, len(candidates)), 0, -1):
        candidates = sorted(candidates, key=lambda each: -each.value)[: 2**left]
        turn = climbing.part(1 / left)
        candidates = [
            patterned.climb(each, turn.part(1 / (len(candidates) - i)))
            for i, each in enumerate(candidates)
        ]
    best = max(candidates, key=lambda each: each.value)
    if (best.layout < VACANT).all():
        best = patterned.place(best, task.algorithm, budget.part(_PLACING_SHARE))
    kernels.sketching = False
    best = patterned.climb(patterned.fitted(best.lattice, best.layout), budget)
    for each in (best, *candidates):
        if (each.layout < VACANT).all() and patterned.lattice_of(each.layout):
            return each.layout
    return None


class _Patterned:
    def __init__(self, operators: Operators) -> None:
        assert operators.plane.pattern
        self._operators, self._plane, self._rng = operators, operators.plane, operators.rng
        self._pattern, ground = operators.plane.pattern, operators.plane.ground
        import shapely  # a contest run does without it

        self._outline = shapely.MultiLineString(ground.rings)

    def lattice_of(self, layout: Layouts) -> Lattice | None:
        points = layout.astype(float)
        return self._pattern.find(points[~self._on_free_edge(layout)], _TOLERANCE)

    def fitted(self, lattice: Lattice, layout: Layout) -> _Candidate:
        """With new places for the turbines that lie outside or clash."""
        self._use(lattice)
        settings = self._operators.batch_settings._replace(windows=_REFILL_WINDOWS, looks=1)
        found = self._operators.kernels.repair(layout[None].astype(np.float32), settings)
        is_sparse = self._is_too_fine(lattice, found.layouts[0])
        return _Candidate(-math.inf if is_sparse else found.top, lattice, found.layouts[0])

    def draw(self, budget: Budget) -> list[_Candidate]:
        """The best of random lattices."""
        found = list[_Candidate]()
        while not (found and budget.over()) and not budget.stop.is_set():
            if drawn := self._random():
                found.append(self.fitted(*drawn))
            else:  # costs no kernel any work, but must end a budget of work too
                self._operators.kernels.evaluate(np.full((1, 1, 2), VACANT, np.float32))
                if budget.over():
                    break
        return sorted(found, key=lambda each: -each.value)[:_FINALISTS]

    def climb(self, best: _Candidate, budget: Budget) -> _Candidate:
        """Strains the lattice at random, and keeps what gains."""
        rng, size = self._rng, math.sqrt(self._plane.ground.area)
        while not budget.over():
            stays = self._on_free_edge(best.layout) | (best.layout[:, 0] >= VACANT)
            if rng.random() < 0.05 or stays.all():
                self._use(best.lattice)
                settings = self._operators.batch_settings._replace(steps=len(stays), looks=1)
                moved = self._operators.kernels.anneal(best.layout[None], settings)
                trial = self.fitted(best.lattice, moved.layouts[0])
            else:
                strain = _STRAINS[0] * (_STRAINS[1] / _STRAINS[0]) ** rng.random()
                changes = strain * rng.normal(size=6) * (rng.random(6) < 0.6)
                matrix, pivot = (
                    np.eye(2) + changes[:4].reshape(2, 2),
                    rng.choice(best.layout[~stays]),
                )
                shift = pivot - pivot @ matrix + size / 2 * changes[4:]
                lattice = Lattice(best.lattice.origin @ matrix + shift, best.lattice.basis @ matrix)
                layout = np.where(stays[:, None], best.layout, best.layout @ matrix + shift)
                trial = self.fitted(lattice, layout)
            best = trial if trial.value > best.value else best
        return best

    def place(self, best: _Candidate, algorithm: str, budget: Budget) -> _Candidate:
        """The task's own algorithm, under this lattice."""
        self._use(best.lattice)
        start = self._operators.kernels.evaluate(best.layout[None])
        found = best_of(
            walk_for(self._plane, algorithm)(self._operators, start, budget), start, budget
        )
        return max(best, self.fitted(best.lattice, found.layouts[0]), key=lambda each: each.value)

    def _use(self, lattice: Lattice) -> None:
        lattice = lattice.reduced() if self._pattern.kind == "grid" else lattice
        kind = _KINDS[self._pattern.kind], self._pattern.free_edge
        self._operators.batch_settings = self._operators.batch_settings._replace(
            pattern=(*kind, *lattice.origin, *lattice.basis.ravel())
        )

    def _random(self) -> tuple[Lattice, Floats] | None:
        """As wide as leaves enough nodes inside, of which some of the least useful are left out."""
        rng, plane, count = self._rng, self._plane, self._plane.count
        angle, height = (
            rng.uniform(0, math.pi),
            math.sqrt(3) / 2 * _MOST_ASPECT ** (rng.random() ** 2),
        )
        turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        cell = np.array([[1, 0], [rng.random(), height]]) @ turn / math.sqrt(height)
        wanted, offset = count * (1 + _MOST_SURPLUS * rng.random() ** 3), rng.random(2)
        reach = 0.3 * self._pattern.free_edge * rng.random()
        spots = plane.ground.spots[: 12 * count]
        for scale in math.sqrt(plane.ground.area / count) * np.geomspace(1.5, 0.8, 22):
            basis = scale * cell
            if self._pattern.kind == "rows":
                basis[1] *= max(1, self._pattern.least_gap / Lattice(offset, basis).gaps[0])
            indices = np.rint(spots @ np.linalg.inv(basis) - offset).astype(np.int32)
            nodes = (
                np.unique(indices.view(np.int64)).view(np.int32).reshape(-1, 2) + offset
            ) @ basis
            depths = plane.ground.depth.at(nodes)
            if (inside := depths > -reach * scale).sum() >= wanted:
                break
        lattice, nodes = Lattice(offset @ basis, basis), nodes[inside]
        if not (len(nodes) and self._pattern.allows(lattice)):
            return None
        # Inner turbines are waked most.
        useless = depths[inside] / scale * rng.random(len(nodes))
        if plane.costs:
            useless += 100 * rng.random() * plane.costs.by_place.at(nodes)
        layout = np.full((count, 2), VACANT)
        layout[: len(nodes)] = nodes[np.argsort(useless)[:count]]
        return lattice, layout

    def _is_too_fine(self, lattice: Lattice, layout: Layouts) -> bool:
        if not self._pattern.allows(lattice):
            return True
        import shapely

        hull = shapely.area(shapely.convex_hull(shapely.multipoints(layout[layout[:, 0] < VACANT])))
        ground = min(float(hull), self._plane.ground.area) / (len(layout) + len(self._plane.fixed))
        if self._pattern.kind == "grid":
            return lattice.area < _LEAST_CELL * ground
        return bool(lattice.gaps[0] < _LEAST_ROW_GAP * math.sqrt(ground))

    def _on_free_edge(self, layout: Layouts) -> NDArray[np.bool_]:
        if not self._pattern.free_edge:
            return np.zeros(len(layout), bool)
        import shapely

        near = shapely.dwithin(self._outline, shapely.points(layout), _TOLERANCE)
        if circle := self._plane.ground.circle:
            near |= np.hypot(*layout.T) > circle - _TOLERANCE
        return np.asarray(near)
