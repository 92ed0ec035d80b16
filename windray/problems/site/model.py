"""A real site, and the problem of laying it out. Lengths are in metres, x east and y north."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from windray.core.arrays import Floats, Points, no_points
from windray.core.climate import Climate, Weibull
from windray.core.errors import InputError
from windray.core.geometry.constraints import Constraints
from windray.core.geometry.ellipse import Ellipse
from windray.core.geometry.region import Region, widened
from windray.core.plane import MAX_TURBINES, Plane
from windray.core.turbine import Cubic, Curve, Turbine
from windray.problems.site.energy import Energy, Physics
from windray.problems.site.plain_layouts import spread_out
from windray.problems.site.surrogate import with_wind
from windray.problems.site.wake import Wake

_SAME_PLACE = 0.5  # metres, which allows for a file's rounding
_SAMPLE_ROOM = 1.0, 0.7  # of the layouts that the search's wake is fitted on; see `spread_out`
_GAUSSIAN_COST = 4  # of judging a pair of turbines, over that under Jensen's wake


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
    ellipse: Ellipse = field(default_factory=Ellipse)  # whose short axis is `min_spacing`
    continuous: bool | None = None  # whether to search between the rose's directions, if stated
    baseline: Points | None = None  # that gains are measured from, if one is named

    def energy(self, layout: Points) -> Energy:
        """Of the layout's turbines, and then of the existing ones."""
        points = np.vstack([layout, self.existing])
        directions, gross, net = self.physics.energy(points)
        return Energy(directions, gross[:, : len(points)], net[:, : len(points)])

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
            self._beside_neighbours(constraints).spacing_fault(layout, radii),
        ]
        return [fault for fault in faults if fault]

    def fault(self, layout: Points) -> str | None:
        return next(iter(self.faults(layout)), None)

    def without_existing(self, points: Points, place: str) -> Points:
        """The new turbines among some from a file, which may hold the existing ones too."""
        if len(points) <= 2 * MAX_TURBINES:
            apart = np.linalg.norm(points[:, None] - self.existing, axis=2)
            points = points[apart.min(axis=1, initial=math.inf) > _SAME_PLACE]
        if not 0 < len(points) + len(self.existing) <= MAX_TURBINES:
            raise InputError(f"{place}a site has from 1 to {MAX_TURBINES:,} turbines")
        if isinstance(grid := self.physics.climate.distribution, Weibull):
            for x, y in points[~grid.covers(points)]:
                raise InputError(f"{place}the wind's grid does not reach ({x:.10g}, {y:.10g})")
        return points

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
        physics, constraints = self.physics, self._constraints(no_points())
        constraints = replace(constraints, region=self._clear_of_neighbours(self.region))
        plane = constraints.plane("Overlap", physics.turbine.diameter, self._radii(self.count))
        # A lone turbine meets no wake, and a fit needs some.
        samples = [
            spread_out(self.region, max(self.count + len(self.existing), 4), no_points(), share)
            for share in _SAMPLE_ROOM
        ]
        # The published cases are defined by their directions, and old files keep their results.
        usual = physics.wake.name != "iea37" and not physics.wake.is_assumed
        continuous = usual if self.continuous is None else self.continuous
        turbines = self.count + len(self.existing) + len(physics.neighbour_points)
        cost = _GAUSSIAN_COST if physics.wake.model.uses_turbulence else 1
        return replace(
            with_wind(plane, physics, samples, continuous),
            given=self.valid_layout(),
            judging_cells=cost * turbines**2 * len(physics.climate.rose()[0]) // 4,
        )

    def self_check_space(self) -> Plane:
        thrust = Curve(np.array([4.0, 25.0]), np.array([0.8, 0.2]))
        turbine = Turbine("specimen", 100, 100, Cubic(4, 11, 25, 3000), thrust)
        nodes = np.random.default_rng(0).uniform(1, 1.3, (2, 2, 3, 6)) * np.array(
            [[1 / 7], [8], [2]]
        )
        climate = Climate(Weibull(np.linspace(0.0, 300.0, 6), nodes, pitch=1500), directions=12)
        region = Region(shapely.Polygon([(0, 0), (1500, 0), (700, 600), (1400, 1500), (0, 1300)]))
        physics = Physics(turbine, climate, Wake(self.physics.wake.name))
        return SiteProblem(physics, 200, region, 8, np.array([[300.0, 700.0]])).search_space()

    def _constraints(self, layout: Points) -> Constraints:
        """With no region, one that holds the layout."""
        region = self.region or Region(shapely.MultiPoint([(0, 0), *layout]).envelope.buffer(1))
        return Constraints(
            region, self.existing, self._radii(len(self.existing)), False, self.ellipse
        )

    def _beside_neighbours(self, constraints: Constraints) -> Constraints:
        fixed = np.vstack([self.existing, self.physics.neighbour_points])
        return replace(constraints, fixed=fixed, fixed_radii=self._radii(len(fixed)))

    def _clear_of_neighbours(self, region: Region) -> Region:
        """The kernels know no other type of turbine, so the spacing from those is cut out."""
        if not self.physics.neighbours:
            return region
        circle = shapely.get_coordinates(widened(shapely.Point(0, 0), self.min_spacing))
        zones: Any = shapely.polygons(
            self.physics.neighbour_points[:, None] + self.ellipse.stretched(circle)
        )
        clear = region.less(list(zones[shapely.intersects(zones, region.shape)]))
        return clear if clear.area else region

    def _radii(self, count: int) -> Floats:
        return np.full(count, self.min_spacing / 2)
