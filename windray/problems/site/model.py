"""A real site, and the problem of laying it out. Lengths are in metres, x east and y north."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from windray.core.arrays import Floats, Points, no_points
from windray.core.climate import Climate, Weibull
from windray.core.geometry.constraints import Constraints
from windray.core.geometry.region import Region
from windray.core.plane import Plane
from windray.core.turbine import Cubic, Curve, Turbine
from windray.problems.site.energy import Energy, Physics
from windray.problems.site.surrogate import with_wind
from windray.problems.site.wake import Jensen


@dataclass(frozen=True, eq=False)
class SiteProblem:
    """A site that lacks a region or a count can be evaluated, but not solved."""

    physics: Physics
    min_spacing: float
    region: Region | None = None
    count: int | None = None  # of new turbines
    existing: Points = field(default_factory=no_points)
    layout: Points | None = None  # that the input itself proposes
    crs: str | None = None
    names: Mapping[tuple[float, float], str] = field(default_factory=dict)  # by position

    def energy(self, layout: Points) -> Energy:
        """Of the layout's turbines, and then of the existing ones."""
        return self.physics.energy(np.vstack([layout, self.existing]))

    def power(self, layout: Points) -> float:
        """The net energy of new and existing turbines together, in MWh a year."""
        return float(self.energy(layout).net.sum())

    def faults(self, layout: Points) -> list[str]:
        """The worst breach of each rule that the layout breaks."""
        faults: list[str | None] = []
        if self.count is not None and len(layout) != self.count:
            faults.append(f"{len(layout)} turbines, but count is {self.count}")
        constraints, radii = self._constraints(layout), self._radii(len(layout))
        faults += [
            constraints.outside_fault(layout, radii),
            constraints.spacing_fault(layout, radii),
        ]
        return [fault for fault in faults if fault]

    def fault(self, layout: Points) -> str | None:
        return next(iter(self.faults(layout)), None)

    def valid_layout(self) -> Points | None:
        """The input's own, if it keeps the rules."""
        return None if self.layout is None or self.faults(self.layout) else self.layout

    def upper_bound(self) -> float:
        """Only a farm that no wake touches is known to be the best."""
        if self.physics.climate.varies or self.count is None:
            return math.inf
        return (self.count + len(self.existing)) * float(self.physics.gross(np.zeros((1, 2)))[0])

    def search_space(self) -> Plane:
        assert self.region
        assert self.count
        model = "TopHat" if isinstance(self.physics.wake, Jensen) else "Gaussian"
        diameter = self.physics.turbine.diameter
        plane = self._constraints(no_points()).plane(model, diameter, self._radii(self.count))
        return replace(with_wind(plane, self.physics), given=self.valid_layout())

    def self_check_space(self) -> Plane:
        thrust = Curve(np.array([4.0, 25.0]), np.array([0.8, 0.2]))
        turbine = Turbine("specimen", 100, 100, Cubic(4, 11, 25, 3000), thrust)
        nodes = np.random.default_rng(0).uniform(1, 1.3, (2, 2, 3, 6)) * np.array(
            [[1 / 7], [8], [2]]
        )
        climate = Climate(Weibull(np.linspace(0.0, 300.0, 6), nodes, pitch=1500), directions=12)
        region = Region(shapely.Polygon([(0, 0), (1500, 0), (700, 600), (1400, 1500), (0, 1300)]))
        physics = Physics(turbine, climate, type(self.physics.wake)())
        return SiteProblem(physics, 200, region, 8, np.array([[300.0, 700.0]])).search_space()

    def _constraints(self, layout: Points) -> Constraints:
        """With no region, one that holds the layout."""
        region = self.region or Region(shapely.MultiPoint([(0, 0), *layout]).envelope.buffer(1))
        return Constraints(
            region, self.existing, self._radii(len(self.existing)), discs_inside=False
        )

    def _radii(self, count: int) -> Floats:
        return np.full(count, self.min_spacing / 2)
