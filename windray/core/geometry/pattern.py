"""Turbines in straight rows or on a grid, and how to recognise that in a layout."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points

_MOST_PIVOTS, _NEIGHBOURS = 12, 14  # whose steps are tried as the way along a row
_SHORTEST_STEPS = 10  # that are tried as the sides of a grid's cell
_MOST_EMPTY_ROWS = 3  # between the nearest two that have turbines


class Lattice(NamedTuple):
    """The nodes origin + (i, j) @ basis. Rows run along basis[0], and i is free in them."""

    origin: Floats
    basis: Floats

    @property
    def area(self) -> float:
        return float(abs(self.basis[0, 0] * self.basis[1, 1] - self.basis[0, 1] * self.basis[1, 0]))

    @property
    def gaps(self) -> Floats:
        """Between the lines along each side of the cell."""
        return np.asarray(self.area / np.hypot(*self.basis.T))

    @property
    def bearings(self) -> Floats:
        return np.asarray(np.degrees(np.arctan2(*self.basis.T)) % 180)

    def reduced(self) -> "Lattice":
        """The same nodes, by the two shortest steps."""
        a, b = self.basis
        while True:
            if b @ b < a @ a:
                a, b = b, a
            if not (times := round(a @ b / (a @ a) * (1 - 1e-9))):
                return Lattice(self.origin, np.array([a, b]))
            b = b - times * a


@dataclass(frozen=True)
class Pattern:
    kind: str  # rows or grid
    least_gap: float  # between neighbouring lines
    free_edge: bool = False  # whether turbines on the outline need not keep to it

    def allows(self, lattice: Lattice) -> bool:
        gaps = lattice.reduced().gaps if self.kind == "grid" else lattice.gaps[:1]
        return bool(gaps.min() >= self.least_gap * (1 - 1e-6))

    def find(self, points: Points, tolerance: float) -> Lattice | None:
        """The widest lattice that holds the points, if one does."""
        if len(points) < 2:
            return Lattice(points.sum(axis=0), max(self.least_gap, 100 * tolerance) * np.eye(2))
        centre = points.mean(axis=0)
        points = points - centre
        steps = _short_steps(points, 20 * tolerance)
        found = (_grids if self.kind == "grid" else _rows)(points, steps, self.least_gap, tolerance)
        best = max(filter(self.allows, found), key=lambda each: each.area, default=None)
        return best and best._replace(origin=best.origin + centre)


def _short_steps(points: Points, apart: float) -> Floats:
    """From some points to their neighbours, the shortest first, and each but once."""
    steps = points - points[:: math.ceil(len(points) / _MOST_PIVOTS), None]
    nearest = np.argsort(np.hypot(steps[..., 0], steps[..., 1]), axis=1)[:, 1 : _NEIGHBOURS + 1]
    steps = np.take_along_axis(steps, nearest[..., None], axis=1).reshape(-1, 2)
    steps = steps[np.argsort(np.hypot(*steps.T), kind="stable")]
    alike = (
        np.minimum(*(np.abs(steps[:, None] + sign * steps).max(axis=2) for sign in (1, -1))) < apart
    )
    return np.asarray(steps[~np.tril(alike, -1).any(axis=1) & steps.any(axis=1)])


def _grids(points: Points, steps: Floats, least: float, tolerance: float) -> Iterator[Lattice]:
    steps = steps[:_SHORTEST_STEPS]
    # With all in one line, any second side will do.
    across = [np.array([-y, x]) * max(1, least / math.hypot(x, y)) for x, y in steps[:1]]
    for pair in itertools.combinations([*steps, *across], 2):
        lattice = Lattice(points[0], np.array(pair))
        if lattice.gaps.min() < 20 * tolerance:
            continue
        indices = np.rint((points - points[0]) @ np.linalg.inv(lattice.basis))
        design = np.column_stack([np.ones(len(points)), indices])
        errors = points - points[0] - indices @ lattice.basis
        change = np.linalg.lstsq(design, errors)[0]
        if np.hypot(*(errors - design @ change).T).max() <= tolerance:
            yield Lattice(points[0] + change[0], lattice.basis + change[1:]).reduced()


def _rows(points: Points, steps: Floats, least: float, tolerance: float) -> Iterator[Lattice]:
    for step in steps:
        along = step / np.hypot(*step)
        normal = np.array([-along[1], along[0]])
        offsets = points @ normal
        gaps = np.diff(np.sort(offsets))
        if ((gaps > least / 4) & (gaps < 0.9 * least)).any():
            continue
        wide = gaps[gaps > least / 4]
        for parts in range(1, _MOST_EMPTY_ROWS + 2):
            pitch = wide.min() / parts if len(wide) else 2 * least
            rows = np.zeros(len(points))
            rows[np.argsort(offsets)[1:]] = np.cumsum(np.rint(gaps / pitch))
            design = np.column_stack([np.ones(len(points)), rows, points @ along])
            first, fitted, slope = change = np.linalg.lstsq(design, offsets)[0]
            if np.abs(offsets - design @ change).max() <= tolerance:
                basis = np.array(
                    [along + slope * normal, (fitted if len(wide) else pitch) * normal]
                )
                yield Lattice(first * normal, basis)
                break
