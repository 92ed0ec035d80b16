"""The rules that new discs keep in a region, in binary64."""

import math
from dataclasses import dataclass, field

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.geometry.ellipse import Ellipse
from windray.core.geometry.region import Region
from windray.core.plane import Plane

_ROUNDING = 1e-9  # of a radius: discs that touch may overlap by this much
_MOST_GRID_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Constraints:
    """Fixed discs may lie anywhere, and may overlap each other."""

    region: Region
    fixed: Points
    fixed_radii: Floats
    discs_inside: bool  # else only their centres are
    ellipse: Ellipse = field(default_factory=Ellipse)  # the discs' shape

    def outside_fault(self, points: Points, radii: Floats) -> str | None:
        """Names the disc that is furthest outside, if any is."""
        lack = self._lack(points, radii)
        if not lack.any():
            return None
        worst = int(lack.argmax())
        return f"the turbine at {_named(points[worst])} is {lack[worst]:.3g} too far out"

    def spacing_fault(self, points: Points, radii: Floats) -> str | None:
        """Names the pair that overlaps most, if any does."""
        overlaps = self.overlaps(points, radii)
        if not overlaps.any():
            return None
        i, j = np.unravel_index(overlaps.argmax(), overlaps.shape)
        pair = points[i], np.vstack([self.fixed, points])[j]
        return (
            f"the turbines at {_named(pair[0])} and {_named(pair[1])} are "
            f"{overlaps[i, j]:.3g} too close"
        )

    def overlaps(self, points: Points, radii: Floats) -> Floats:
        """Of each new disc with each fixed one, and then with each new one before it."""
        others = np.vstack([self.fixed, points]), np.concatenate([self.fixed_radii, radii])
        return np.tril(self._overlaps(points, radii, *others), len(self.fixed) - 1)

    def plane(self, model: str, unit: float, radii: Floats) -> Plane:
        origin = self.region.middle
        return Plane(
            model,
            origin,
            unit,
            self.region.ground(unit),
            radii / unit,
            start=self._flush_grid(float(radii[-1]), len(radii)),
            discs_inside=self.discs_inside,
            fixed=(self.fixed - origin) / unit,
            fixed_radii=self.fixed_radii / unit,
            ellipse=self.ellipse,
        )

    def _flush_grid(self, radius: float, most: int) -> Points:
        """The fullest of the plain grids that begin in a corner of the region's box.

        The kernels need a little play, so they would miss one that fits exactly.
        """
        inset = radius * self.discs_inside
        low, high = self.region.corners + np.array([[inset], [-inset]])
        sparse = math.sqrt(self.region.area / most) / 2
        pitch = max(
            2 * radius * self.ellipse.elongation,
            sparse,
            math.sqrt(abs(np.prod(high - low)) / _MOST_GRID_POINTS),
        )
        size = (high - low) / pitch
        grids = _grid(size, 0), _grid(size, 0.5), _grid(size[::-1], 0.5)[:, ::-1]
        points = max((self._clear(low + pitch * grid, radius) for grid in grids), key=len)
        chosen = np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)
        return np.asarray(points[chosen])

    def _clear(self, points: Points, radius: float) -> Points:
        radii = np.full(len(points), radius)
        overlaps = self._overlaps(points, radii, self.fixed, self.fixed_radii)
        return np.asarray(points[(self._lack(points, radii) == 0) & ~overlaps.any(axis=1)])

    def _lack(self, points: Points, radii: Floats) -> Floats:
        lack = radii * self.discs_inside - self.region.depth(points)
        return np.where(lack > self._tolerance(radii), lack, 0.0)

    def _overlaps(self, points: Points, radii: Floats, others: Points, theirs: Floats) -> Floats:
        apart = self.ellipse.lengths(points[:, None] - others)
        overlaps = radii[:, None] + theirs - apart
        return np.where(overlaps > self._tolerance(radii)[:, None], overlaps, 0.0)

    def _tolerance(self, radii: Floats) -> Floats:
        return np.asarray(_ROUNDING * radii + 4 * np.spacing(np.abs(self.region.corners).max()))


def _grid(size: Floats, stagger: float) -> Points:
    """Points 1 apart over a box, with every other row shifted."""
    steps = np.array([1, math.sqrt(1 - stagger**2)])
    counts = np.floor(size / steps + _ROUNDING / 10).clip(-1, _MOST_GRID_POINTS).astype(int) + 1
    column, row = np.indices(tuple(counts)).reshape(2, -1)
    return np.column_stack([column + stagger * (row % 2), row * steps[1]])


def _named(point: Floats) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"
