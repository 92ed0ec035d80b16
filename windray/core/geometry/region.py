"""Where turbines may stand: polygons or a circle, less exclusion zones."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from windray.core.arrays import Floats, Points
from windray.core.plane import PlaneRegion
from windray.core.raster import Raster

_QUARTER_SEGMENTS = 16
_MOST_EDGES = 256  # for the kernels, which try every edge for every window
_SPOTS, _MOST_DRAWS = 3000, 30_000
_OUTLINE_SPOTS = 1000
_RASTER_NODES = 96


class Circle(NamedTuple):
    x: float
    y: float
    radius: float


def widened(shape: Geometry, distance: float) -> Geometry:
    """All within the distance, and at most 0.3% further: arcs become polygons around them."""
    if not distance:
        return shape
    # GEOS may stretch a segment of an arc to one and a half times its share.
    reach = distance / math.cos(1.5 * math.pi / (4 * _QUARTER_SEGMENTS))
    return shapely.buffer(shape, reach, quad_segs=_QUARTER_SEGMENTS)


def rings_of(shape: Geometry) -> list[Points]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


def set_back(area: Geometry, distance: float) -> Geometry:
    """Exact along the edges. Around a corner, GEOS's own arc would cut it short."""
    if not distance:
        return area
    corners = widened(shapely.MultiPoint(shapely.get_coordinates(area)), distance)
    return shapely.difference(shapely.buffer(area, -distance), corners)


class Region:
    def __init__(
        self, boundary: Geometry | Circle, exclusions: Sequence[Geometry] = (), setback: float = 0.0
    ) -> None:
        self._outline, self.setback, self.circle = boundary, setback, None
        inner: Geometry
        if isinstance(boundary, Circle):
            self.circle, centre = (
                boundary._replace(radius=boundary.radius - setback),
                shapely.Point(boundary[:2]),
            )
            boundary, inner = (
                centre.buffer(each.radius, quad_segs=128) for each in (boundary, self.circle)
            )
        else:
            inner = set_back(boundary, setback)
        self.barriers = list(exclusions)  # those that cables must go round
        self.boundary = boundary  # of a circle, only a likeness
        nearby = shapely.buffer(shapely.envelope(boundary), math.sqrt(shapely.area(boundary)) / 20)
        self.excluded = _polygons(shapely.intersection(shapely.union_all(exclusions), nearby))
        self.shape = _polygons(shapely.difference(inner, self.excluded))

    def less(self, exclusions: Sequence[Geometry] = (), setback: float = 0.0) -> "Region":
        """Cables may cross what this takes away."""
        region = Region(self._outline, [self.excluded, *exclusions], max(setback, self.setback))
        region.barriers = self.barriers
        return region

    @property
    def area(self) -> float:
        return float(shapely.area(self.shape))

    @property
    def corners(self) -> Points:
        """The south-west and north-east ones of the box around it."""
        return np.reshape(shapely.bounds(self.shape), (2, 2))

    @property
    def middle(self) -> Floats:
        return np.array(self.circle[:2]) if self.circle else self.corners.mean(axis=0)

    @cached_property
    def spots(self) -> Points:
        """Spread over it and its outline, in no order."""
        return _spots(plainer(self.shape, -1))

    def depth(self, points: Points) -> Floats:
        """How far inside each point lies; negative if outside."""
        if not self.circle:
            return _depth(self.shape, points)
        depth: Floats = self.circle.radius - np.hypot(*(points - self.middle).T)
        if shapely.is_empty(self.excluded):
            return depth
        return np.minimum(depth, -_depth(self.excluded, points))

    def on_outline(self, points: Points, tolerance: float) -> NDArray[np.bool_]:
        """Its own, or the plainer one of its `ground`."""
        drawn = plainer(self.excluded, 1) if self.circle else plainer(self.shape, -1)
        near = shapely.dwithin(shapely.boundary(drawn), shapely.points(points), tolerance)
        return np.asarray(near | (np.abs(self.depth(points)) <= tolerance))

    def ground(self, unit: float) -> PlaneRegion:
        """In `unit`s from the middle. A very detailed outline is drawn in a little."""
        middle, (low, high) = self.middle, self.corners
        outline = plainer(self.excluded, 1) if self.circle else plainer(self.shape, -1)
        rough = plainer(self.shape, -1) if self.circle else outline
        low, high = low - (high - low) / 4, high + (high - low) / 4
        axes = np.linspace(low, high, _RASTER_NODES).T
        nodes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        depths = _depth(rough, nodes).reshape(_RASTER_NODES, _RASTER_NODES)
        return PlaneRegion(
            rings=[(ring - middle) / unit for ring in rings_of(outline)],
            circle=self.circle.radius / unit if self.circle else 0.0,
            area=self.area / unit**2,
            spots=(self.spots - middle) / unit,
            depth=Raster(depths / unit, (low - middle) / unit, (high - middle) / unit),
        )


def _polygons(shape: Geometry) -> Geometry:
    """Without the lines and points that are left where outlines touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _depth(shape: Geometry, points: Points) -> Floats:
    distance = shapely.distance(shapely.boundary(shape), shapely.points(points))
    return np.where(shapely.contains_xy(shape, *points.T), distance, -distance)


def plainer(shape: Geometry, sign: int) -> Geometry:
    """A shape of few edges that holds this one (sign 1) or lies in it (sign -1)."""
    plain, size = shape, math.sqrt(shapely.area(shape))
    for tolerance in size * np.geomspace(1e-6, 1e-2, 9):
        if shapely.get_num_coordinates(plain) <= _MOST_EDGES:
            break
        moved = shapely.buffer(shape, 1.1 * sign * tolerance, join_style="mitre")
        if not shapely.is_empty(moved):
            plain = _polygons(shapely.simplify(moved, tolerance))
    return plain


def _spots(shape: Geometry) -> Points:
    rng, area = np.random.default_rng(0), shapely.area(shape)
    outline = shapely.MultiLineString(rings_of(shape))
    shares = np.arange(_OUTLINE_SPOTS) / _OUTLINE_SPOTS
    on_outline = shapely.line_interpolate_point(outline, shares, normalized=True)
    spots = [shapely.get_coordinates(shape), shapely.get_coordinates(on_outline)]
    for part in shapely.get_parts(shape):
        low, high = np.reshape(shapely.bounds(part), (2, 2))
        draws = min(math.ceil(_SPOTS * np.prod(high - low) / area), _MOST_DRAWS)
        drawn = rng.uniform(low, high, (draws, 2))
        spots.append(drawn[shapely.contains_xy(part, *drawn.T)])
    return rng.permutation(np.vstack(spots))
