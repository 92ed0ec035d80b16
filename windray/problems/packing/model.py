"""How many turbines fit: safety discs that lie wholly in a region, and at most touch."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.geometry.constraints import Constraints
from windray.core.geometry.region import Circle, Region
from windray.core.plane import Plane


def most_by_area(area: float, radius: float) -> int:
    return math.floor(area / (math.pi * radius**2) * 1.001)  # a circle's area is a polygon's


@dataclass(frozen=True, eq=False)
class PackingProblem:
    """With `as_many_as_fit`, no overlap is valid. Without, every disc is placed, at any overlap."""

    constraints: Constraints
    radii: Floats  # rising, since small discs fit wherever large ones do
    as_many_as_fit: bool

    def overlap(self, layout: Points) -> float:
        """The sum over all pairs of r + r' - distance, where that is positive."""
        return float(self.constraints.overlaps(layout, self.radii[: len(layout)]).sum())

    def power(self, layout: Points) -> float:
        """The number of discs if they fit, and less the more they overlap."""
        return len(layout) / (1 + self.overlap(layout) / float(self.radii.mean()))

    def fault(self, layout: Points) -> str | None:
        count, radii = len(layout), self.radii[: len(layout)]
        if count > len(self.radii) or (count < len(self.radii) and not self.as_many_as_fit):
            return f"{count} turbines, but the input has {len(self.radii)}"
        spacing_fault = (
            self.constraints.spacing_fault(layout, radii) if self.as_many_as_fit else None
        )
        return self.constraints.outside_fault(layout, radii) or spacing_fault

    def upper_bound(self) -> float:
        return len(self.radii)

    def search_space(self) -> Plane:
        plane = self.constraints.plane("Overlap", float(self.radii.mean()), self.radii)
        return replace(plane, as_many_as_fit=self.as_many_as_fit)

    @staticmethod
    def self_check_space() -> Plane:
        constraints = Constraints(
            Region(Circle(0, 0, 4)), np.array([[1.0, 0.0]]), np.ones(1), discs_inside=True
        )
        return PackingProblem(
            constraints, np.linspace(0.8, 1.4, 9), as_many_as_fit=False
        ).search_space()
