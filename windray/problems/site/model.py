"""A real site, and the problem of laying it out. Lengths are in metres, x east and y north."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from windray.core.arrays import Floats, Points, no_points
from windray.core.climate import Climate, Weibull
from windray.core.errors import InputError
from windray.core.geometry.constraints import Constraints
from windray.core.geometry.ellipse import Ellipse
from windray.core.geometry.pattern import Lattice, Pattern
from windray.core.geometry.region import Region, widened
from windray.core.plane import MAX_TURBINES, Plane, PlaneCosts
from windray.core.raster import Raster
from windray.core.turbine import Blades, Cubic, Curve, Turbine
from windray.problems.site.cables.network import MOST_CABLED, Collection
from windray.problems.site.economy import Economy
from windray.problems.site.energy import Energy, Physics
from windray.problems.site.search_space import plane_of
from windray.problems.site.wake import Wake

_SAME_PLACE = 0.5  # metres, which allows for a file's rounding
_PATTERN_TOLERANCE = 0.0125  # diameters: a metre or two


@dataclass(frozen=True, eq=False)
class SiteProblem:
    """A site that lacks a region or a count can be evaluated, but not solved."""

    physics: Physics
    min_spacing: float
    region: Region | None = None
    count: int | None = None  # of new turbines, or the most if there is a `fewest`
    existing: Points = field(default_factory=no_points)
    layout: Points | None = None  # that the input itself proposes
    crs: str | None = None
    names: Mapping[tuple[float, float], str] = field(default_factory=dict)  # by position
    ellipse: Ellipse = field(default_factory=Ellipse)  # whose short axis is `min_spacing`
    continuous: bool | None = None  # whether to search between the rose's directions, if stated
    baseline: Points | None = None  # that gains are measured from, if one is named
    fewest: int | None = None
    pattern: Pattern | None = None
    economy: Economy | None = None
    blades: Blades | None = None  # of its own turbine, for actuator lines

    @property
    def objective(self) -> str:
        return self.economy.objective if self.economy else "energy"

    @property
    def collection(self) -> Collection | None:
        return self.economy.collection if self.economy else None

    def energy(self, layout: Points) -> Energy:
        """Of the layout's turbines, and then of the existing ones."""
        points = np.vstack([layout, self.existing])
        directions, gross, net = self.physics.energy(points)
        return Energy(directions, gross[:, : len(points)], net[:, : len(points)])

    def aep(self, layout: Points) -> float:
        """The net energy of new and existing turbines together, in MWh a year."""
        return float(self.energy(layout).net.sum())

    def power(self, layout: Points) -> float:
        """The objective: the `aep`, the profit, or the cost of energy negated."""
        return self.aep(layout) if self.objective == "energy" else self.appraise(layout)[0]

    def appraise(self, layout: Points) -> tuple[float, dict[str, float]]:
        aep, figures = self.aep(layout), {}
        if self.objective != "energy" or self.fewest:
            figures = self.costs(layout, aep)
        kept = {key: figures[key] for key in ("lcoe", "profit") if key in figures}
        journal = {"count": len(layout), "aep_mwh": aep} | kept if self.fewest else {}
        return self.economy.merit(aep, figures) if self.economy else aep, journal

    def costs(self, layout: Points, aep: float) -> dict[str, float]:
        """With its cables routed. There are no figures for a site that has no costs."""
        if not (self.economy and len(layout)):
            return {}
        return self.economy.figures(
            layout, aep, self.collection.network(layout) if self.collection else None
        )

    def lattice_of(self, layout: Points) -> Lattice | None:
        """Of the site's pattern, if the layout keeps to it."""
        assert self.pattern
        return self.pattern.find(layout[~self.on_free_edge(layout)], self._tolerance)

    def on_free_edge(self, layout: Points) -> NDArray[np.bool_]:
        if not (self.pattern and self.pattern.free_edge and self.region):
            return np.zeros(len(layout), bool)
        return self.search_region.on_outline(layout, self._tolerance)

    def faults(self, layout: Points) -> list[str]:
        """The worst breach of each rule that the layout breaks."""
        faults: list[str | None] = []
        if self.count is not None and not (self.fewest or self.count) <= len(layout) <= self.count:
            least = f"from {self.fewest} to " * bool(self.fewest)
            faults.append(f"{len(layout)} turbines, but count is {least}{self.count}")
        constraints, radii = self.constraints(layout), self.radii(len(layout))
        fixed = np.vstack([self.existing, self.physics.neighbour_points])
        faults += [
            constraints.outside_fault(layout, radii),
            replace(constraints, fixed=fixed, fixed_radii=self.radii(len(fixed))).spacing_fault(
                layout, radii
            ),
        ]
        if self.pattern and not self.lattice_of(layout):
            shape = "on a grid" if self.pattern.kind == "grid" else "in evenly spaced rows"
            apart = f", with lines {self.pattern.least_gap:g} m apart or more" * bool(
                self.pattern.least_gap
            )
            faults.append(
                f"the turbines are not within {self._tolerance:g} m of standing {shape}{apart}"
            )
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
        if self.collection and len(points) > MOST_CABLED:
            raise InputError(f"{place}one substation can take at most {MOST_CABLED} turbines")
        if isinstance(grid := self.physics.climate.distribution, Weibull):
            for x, y in points[~grid.covers(points)]:
                raise InputError(f"{place}the wind's grid does not reach ({x:.10g}, {y:.10g})")
        return points

    def valid_layout(self) -> Points | None:
        """The input's own, if it keeps the rules."""
        return None if self.layout is None or self.faults(self.layout) else self.layout

    def upper_bound(self) -> float:
        """Only a farm that no wake touches is known to be the best."""
        if self.physics.climate.varies or self.count is None or self.objective != "energy":
            return math.inf
        return (self.count + len(self.existing)) * float(self.physics.gross(np.zeros((1, 2)))[0])

    def search_space(self) -> Plane:
        return plane_of(self)

    def self_check_space(self) -> Plane:
        thrust = Curve(np.array([4.0, 25.0]), np.array([0.8, 0.2]))
        turbine = Turbine("specimen", 100, 100, Cubic(4, 11, 25, 3000), thrust)
        nodes = np.random.default_rng(0).uniform(1, 1.3, (2, 2, 3, 6)) * np.array(
            [[1 / 7], [8], [2]]
        )
        climate = Climate(Weibull(np.linspace(0.0, 300.0, 6), nodes, pitch=1500), directions=12)
        region = Region(shapely.Polygon([(0, 0), (1500, 0), (700, 600), (1400, 1500), (0, 1300)]))
        physics = Physics(turbine, climate, Wake(self.physics.wake.name))
        site = SiteProblem(physics, 200, region, 8, np.array([[300.0, 700.0]]), continuous=False)
        plane = site.search_space()
        if self.objective == "energy":
            return plane
        by_place = Raster(np.array([[0, 0.03], [0.02, -0.01]]), np.full(2, -8.0), np.full(2, 8.0))
        return replace(plane, costs=PlaneCosts(by_place, 0.004, np.array([-3.0, 1.0])))

    def constraints(self, layout: Points) -> Constraints:
        """With no region, one that holds the layout."""
        region = self.region or Region(shapely.MultiPoint([(0, 0), *layout]).envelope.buffer(1))
        return Constraints(
            region, self.existing, self.radii(len(self.existing)), False, self.ellipse
        )

    @cached_property
    def search_region(self) -> Region:
        """The kernels know no other type of turbine and no substation, so room for those is cut
        out."""
        assert self.region
        circle = shapely.get_coordinates(widened(shapely.Point(0, 0), self.min_spacing))
        around = self.physics.neighbour_points[:, None] + self.ellipse.stretched(circle)
        zones: list[Geometry] = [shapely.Polygon(each) for each in around]
        if self.collection:
            hub = shapely.Point(self.collection.ground.substation)
            zones.append(hub.buffer(self.physics.turbine.diameter, quad_segs=2))
        if not (zones := [each for each in zones if shapely.intersects(each, self.region.shape)]):
            return self.region
        return clear if (clear := self.region.less(zones)).area else self.region

    def radii(self, count: int) -> Floats:
        return np.full(count, self.min_spacing / 2)

    @property
    def _tolerance(self) -> float:
        return _PATTERN_TOLERANCE * self.physics.turbine.diameter
