"""A problem with free positions, in the form that the kernels of kernels/plane/ search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Points, no_points
from windray.core.geometry.ellipse import Ellipse
from windray.core.geometry.pattern import Pattern
from windray.core.raster import Raster

MAX_TURBINES = 2000  # fixed ones included; every step costs time in proportion to them
CURVE_PIECES, PIECES_PER_DEFICIT = 8, 12.5  # as in kernels/plane/models.hpp
SECTORS = 12  # as in kernels/plane/plane.hpp
MODELS = ("Gaussian", "TopHat", "Niayifar", "Fitted", "Ising", "Overlap")

_MARGIN = 1e-6  # of the largest coordinate: eight units in binary32's last place


@dataclass(frozen=True, eq=False)
class PlaneRegion:
    """A region about the origin."""

    rings: list[Points]  # closed outlines and holes
    circle: float  # the radius of a round outline, in which all rings are holes, or 0
    area: float
    spots: Points  # spread over the region and its outline, in no order
    depth: Raster  # how far inside, roughly

    @property
    def extent(self) -> float:
        return max([self.circle, *(float(np.abs(ring).max()) for ring in self.rings)])


class FittedWake(NamedTuple):
    """See FittedWake in kernels/plane/plane.hpp."""

    width: tuple[float, ...] = (0.0, 0.0, 0.0)
    dilution: tuple[float, ...] = (0.0, 0.0, 0.0)
    reach: float = 0.0


class TurbulentWake(NamedTuple):
    """See TurbulentWake in kernels/plane/plane.hpp."""

    ambient: float = 0.0
    thrust: float = 0.0
    start: float = 0.0
    added: float = 0.0


class Rose(NamedTuple):
    """Where the wind blows to, and what is lost there; see Direction in kernels/plane/plane.hpp."""

    directions: Floats  # unit vectors; the second half is the first, reversed
    curves: Floats  # indexed [direction, power, piece]
    spread: float = 0.0
    edge_width: float = 0.0
    blur: float = 0.0
    fitted: FittedWake = FittedWake()
    turbulent: TurbulentWake = TurbulentWake()

    @classmethod
    def one_way(
        cls, direction: tuple[float, float], polynomial: tuple[float, ...], spread: float = 0.0
    ) -> "Rose":
        curves = np.zeros((2, 3, CURVE_PIECES))
        curves[0, : len(polynomial), 0] = polynomial
        return cls(np.array([direction, np.negative(direction)]), curves, spread)


class PlaneCosts(NamedTuple):
    """In the yields of a lone turbine."""

    by_place: Raster  # of one turbine, about 0
    tree_price: float  # see kernels/plane/tree.hpp
    substation: Floats


# At an angle that no row of a start shares, so that each pair has one disc ahead of the other.
_ANY_WAY = Rose.one_way((math.cos(1), math.sin(1)), ())


@dataclass(frozen=True, eq=False)
class Plane:
    """Lengths are in `unit`s from `origin`, except in `start` and `given`."""

    model: str  # the name of a kernel policy
    origin: Floats
    unit: float
    ground: PlaneRegion
    radii: Floats  # of the new turbines' discs, rising
    start: Points = field(default_factory=no_points)  # valid, but perhaps short of turbines
    given: Points | None = None  # a valid layout of the input's own, which no result may fall below
    as_many_as_fit: bool = False  # else there is a turbine for every radius
    discs_inside: bool = False  # else only their centres are
    fixed: Points = field(default_factory=no_points)
    fixed_radii: Floats = field(default_factory=lambda: np.empty(0))
    rose: Rose = _ANY_WAY
    sketch: Rose | None = None  # fewer directions, for all but the last touches
    yields: Raster | None = None  # of a lone turbine, about 1
    roses: Sequence[Raster] = ()  # see Plane::roses in kernels/plane/plane.hpp; all on one grid
    ellipse: Ellipse = field(default_factory=Ellipse)  # the discs' shape
    costs: PlaneCosts | None = None
    pattern: Pattern | None = None  # whose `least_gap` is in `unit`s
    fewest: int | None = None  # if the count is to be chosen, from this up to one for every radius
    judging_cells: int = 0  # see `cells`; by default as for Jensen's wake under the `rose`

    @property
    def count(self) -> int:
        return len(self.radii)

    @property
    def least_count(self) -> int:
        return 0 if self.as_many_as_fit else self.fewest or self.count

    def with_count(self, count: int) -> "Plane":
        given = self.given if self.given is not None and len(self.given) == count else None
        return replace(
            self, radii=self.radii[:count], start=self.start[:count], given=given, fewest=None
        )

    @property
    def is_packing(self) -> bool:
        return self.model == "Overlap"

    @property
    def is_linearised(self) -> bool:
        """Whether the kernels find a move's gain only to first order."""
        return self.model == "Niayifar"

    @property
    def is_discrete(self) -> bool:
        return self.model == "Ising"

    @property
    def margin(self) -> float:
        return _MARGIN * self.ground.extent * self.ellipse.elongation

    @property
    def cells(self) -> int:
        """The size of a grid that takes about as long to judge."""
        pairs = (self.count + len(self.fixed)) ** 2 * len(self.rose.directions)
        return self.judging_cells or pairs // 4

    def pitch(self, count: int) -> float:
        """The usual distance between neighbours among so many turbines."""
        return max(math.sqrt(self.ground.area / max(count, 1)), 2 * float(self.radii[0]))

    def without_wind(self) -> "Plane":
        """The question of how many of the turbines fit at all."""
        axis, is_round = self.ellipse.axis, self.ellipse.elongation == 1
        rose = _ANY_WAY if is_round else Rose.one_way((axis[0], axis[1]), ())
        bare = replace(self, sketch=None, yields=None, roses=(), costs=None, pattern=None)
        return replace(bare, model="Overlap", as_many_as_fit=True, rose=rose)

    def to_local(self, points: Points) -> NDArray[np.float32]:
        return ((points - self.origin) / self.unit).astype(np.float32)

    def to_world(self, points: NDArray[np.floating[Any]]) -> Points:
        return np.asarray(points.astype(np.float64) * self.unit + self.origin)


def sector_of(bearings: Floats) -> NDArray[np.intp]:
    """The layer of a plane's `roses` for wind from each."""
    return np.asarray(np.floor(bearings * SECTORS / 360 + 0.5 + 1e-6).astype(np.intp) % SECTORS)
