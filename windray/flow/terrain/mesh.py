"""The terrain-following mesh for one direction, made without any help from the user."""

import bisect
import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.raster import Raster, nodes_over

USUAL_CELLS, MOST_AUTOMATIC_CELLS, MOST_CELLS = 400_000, 1_200_000, 20_000_000
COARSEST_PITCH = 50.0  # metres; a mesh grows beyond the usual cells to keep to this

_LATERAL_PACK = 8  # as in kernels/terrain/mesh.hpp
_BREADTH = 2.0  # of the finest cells, over their length; wind changes less across than along
_CALMEST, _PROFILE_NODES = 3.0, 120  # see `_calmness`
_PADDING = 2  # cells, by which the finest part reaches beyond the target
_GROWTH, _RISE, _HIGH_RISE = 0.2, 1.2, 1.35  # outwards, upwards, and upwards high above the target
_FIRST_SHARE, _THICKEST_FIRST = 1 / 14, 3.0  # of the pitch, and metres
# A top or an inlet that is nearer than this many times the relief overstates a ridge's speed-up.
_TOP_RELIEFS, _MARGIN_RELIEFS, _HIGHEST_TOP = 20, 15, 10_000.0
_USUAL_TOP = 1500.0  # a boundary layer's depth; a top above it is held to half as many reliefs
_LEVELLED_SHARE = 0.4  # of the margin upwind and downwind, over which the ground turns flat
_STEEPEST = math.tan(math.radians(80))
_SMOOTHINGS = 200


@dataclass(frozen=True, eq=False)
class Terrain:
    """The ground, and the target: the places at which the wind is wanted."""

    elevation: Raster
    log_roughness: Raster  # since roughness is averaged so
    areas: Sequence[Points]  # the corners of each part of the target; a point has one
    highest: float  # above the ground

    @property
    def corners(self) -> Points:
        return np.vstack(self.areas)

    @property
    def size(self) -> float:
        return max(float(np.hypot(*np.ptp(self.corners, axis=0))), 10 * self.highest)

    @cached_property
    def relief(self) -> float:
        """Of the ground in and around the target."""
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        near = np.array([low - self.size / 6, high + self.size / 6])
        return float(np.ptp(self.elevation.at(nodes_over(near, 200, 200))))

    @property
    def margin(self) -> float:
        """From the target to the ends of the mesh."""
        return min(max(self.size, _MARGIN_RELIEFS * self.relief), max(self.size, _HIGHEST_TOP))


@dataclass(frozen=True, eq=False)
class Mesh:
    """x runs downwind from the origin and y to its left. Maps are indexed [x, y]."""

    direction: float
    origin: Floats
    xs: Floats  # of the faces
    ys: Floats
    shares: Floats  # of the faces, from 0 at the ground to 1 at the top
    ground: Floats
    roughness: Floats
    top: float

    @property
    def shape(self) -> tuple[int, int, int]:
        """In the order of the solver's fields."""
        return len(self.xs) - 1, len(self.shares) - 1, len(self.ys) - 1

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def inflow_roughness(self) -> float:
        return float(self.roughness[0, 0])

    def digest(self) -> bytes:
        parts = self.origin, self.xs, self.ys, self.shares, self.ground, np.log(self.roughness)
        # Rounded, so that the last digits of another machine's sines make no other mesh.
        rounded = [np.round([self.direction, self.top], 3), *(each.round(6) for each in parts)]
        return hashlib.sha256(b"".join((each + 0.0).tobytes() for each in rounded)).digest()


def axes_of(direction: float) -> Floats:
    """Rows of the unit vectors downwind and to the left."""
    sin, cos = math.sin(math.radians(direction)), math.cos(math.radians(direction))
    return np.array([[-sin, -cos], [cos, -sin]])


def centres(faces: Floats) -> Floats:
    return (faces[1:] + faces[:-1]) / 2


def pitch_for(terrain: Terrain, cells: int | None) -> float:
    """The width of the finest cells, at which a mesh has about so many. It suits every
    direction."""

    def finest_within(most: int) -> float:
        pitches = terrain.size * np.geomspace(1 / 4, 1 / 4000, 240)
        too_many = bisect.bisect(pitches.tolist(), most, key=lambda each: _count(terrain, each))
        return float(f"{pitches[max(too_many - 1, 0)]:.3g}")

    if cells:
        return finest_within(cells)
    pitch = max(
        min(finest_within(USUAL_CELLS), COARSEST_PITCH), finest_within(MOST_AUTOMATIC_CELLS)
    )
    return max(pitch, min(float(0.5 / terrain.elevation.nodes_per_unit.max()), COARSEST_PITCH / 2))


def make_mesh(
    terrain: Terrain, direction: float, pitch: float, first_pitch: float | None = None
) -> Mesh:
    """The heights of its layers are those for `first_pitch`, if that is given."""
    origin, axes = terrain.corners.mean(axis=0), axes_of(direction)
    xs, ys = _faces(terrain, direction, pitch)
    # The mean of four samples in each cell, which draw together in the finest so as to keep a
    # crest.
    quarters = [
        centres(each)[:, None] + (np.diff(each) - np.diff(each).min())[:, None] * [-0.25, 0.25]
        for each in (xs, ys)
    ]
    places = (
        origin
        + quarters[0][:, None, :, None, None] * axes[0]
        + quarters[1][None, :, None, :, None] * axes[1]
    )
    ground, log_roughness = (
        each.at(places).mean(axis=(2, 3)) for each in (terrain.elevation, terrain.log_roughness)
    )
    length = _LEVELLED_SHARE * terrain.margin
    for beyond in (centres(xs) - xs[2], xs[-3] - centres(xs)):
        real = np.sin(np.pi / 2 * (beyond / length).clip(0, 1))[:, None] ** 2
        weights = (beyond < length)[:, None] * np.diff(xs)[:, None] * np.diff(ys)
        for each in (ground, log_roughness):
            each += (1 - real) * (np.average(each, weights=weights) - each)
    ground = _smoothed(ground, centres(xs), centres(ys))
    shares, depth = _layers(terrain, first_pitch or pitch)
    top = max(float(ground[0, 0]) + depth, float(ground.max()) + depth / 2)
    return Mesh(direction, origin, xs, ys, shares, ground, np.exp(log_roughness), top)


def _count(terrain: Terrain, pitch: float) -> int:
    columns = [
        math.prod(len(e) - 1 for e in _faces(terrain, each, pitch))
        for each in (0, 30, 60, 120, 150)
    ]
    return round(np.mean(columns)) * (len(_layers(terrain, pitch)[0]) - 1)


def _faces(terrain: Terrain, direction: float, pitch: float) -> list[Floats]:
    """Cells are finest across every part of the target, and grow with the distance from those."""
    origin, faces = terrain.corners.mean(axis=0), []
    for axis, finest, multiple in zip(
        axes_of(direction), (pitch, _BREADTH * pitch), (1, _LATERAL_PACK), strict=True
    ):
        spans = np.array([(min(own := (each - origin) @ axis), max(own)) for each in terrain.areas])
        along = np.linspace(spans.min() - terrain.margin, spans.max() + terrain.margin, 4000)
        spans = spans[np.argsort(spans[:, 0])]
        after = np.searchsorted(spans[:, 0], along)
        behind = along - np.append(-np.inf, np.maximum.accumulate(spans[:, 1]))[after]
        away = np.minimum(behind, np.append(spans[:, 0], np.inf)[after] - along)
        wanted = finest * np.interp(along, *_calmness(terrain, tuple(axis)))
        widths = np.minimum(
            wanted + _GROWTH * (away - _PADDING * pitch).clip(min=0),
            max(finest, terrain.margin / 5),
        )
        # No cell may be much wider than its neighbour.
        ramp = _GROWTH * along
        widths = np.minimum(
            np.minimum.accumulate(widths - ramp) + ramp,
            np.minimum.accumulate((widths + ramp)[::-1])[::-1] - ramp,
        )
        counted = np.append(0, np.cumsum(np.diff(along) / centres(widths)))
        cells = max(multiple * math.ceil(counted[-1] / multiple), _LATERAL_PACK)
        faces.append(np.interp(np.linspace(0, counted[-1], cells + 1), counted, along))
    return faces


@lru_cache(maxsize=128)
def _calmness(terrain: Terrain, axis: tuple[float, float]) -> tuple[Floats, Floats]:
    """Places along an axis, and how many times the finest width suits the slopes across each."""
    origin, axes = terrain.corners.mean(axis=0), np.array([axis, (-axis[1], axis[0])])
    local = (terrain.corners - origin) @ axes.T
    box = np.array([local.min(axis=0), local.max(axis=0)]) + terrain.size / 50 * np.array(
        [[-1], [1]]
    )
    nodes = nodes_over(box, _PROFILE_NODES, _PROFILE_NODES)
    along, across = nodes[0, :, 0], nodes[:, 0, 1]
    slopes = np.hypot(*np.gradient(terrain.elevation.at(origin + nodes @ axes), across, along)).max(
        axis=0
    )
    # A crest is level, but lies between slopes.
    nearby = np.abs(along[:, None] - along) <= terrain.relief
    steepness = (
        (nearby * slopes).max(axis=1) / max(slopes.max(), 1e-9)
        if slopes.max() > 0.01
        else np.ones_like(along)
    )
    return along, 1 / (1 / _CALMEST + (1 - 1 / _CALMEST) * steepness**2)


def _layers(terrain: Terrain, pitch: float) -> tuple[Floats, float]:
    """The faces' shares of the depth, and that depth."""
    depth = max(
        min(
            _TOP_RELIEFS * terrain.relief,
            max(_USUAL_TOP, _TOP_RELIEFS / 2 * terrain.relief),
            _HIGHEST_TOP,
        ),
        3 * terrain.relief,
        terrain.size / 3,
        6 * terrain.highest,
    )
    low = max(2 * terrain.highest, terrain.relief)
    heights, thickness = [0.0], min(_FIRST_SHARE * pitch, _THICKEST_FIRST)
    while heights[-1] < depth:
        heights.append(heights[-1] + thickness)
        thickness *= _RISE if heights[-1] < low else _HIGH_RISE
    return np.array(heights) / heights[-1], heights[-1]


def _smoothed(ground: Floats, xs: Floats, ys: Floats) -> Floats:
    """Cliffs would fold the mesh's cells too flat."""
    for _ in range(_SMOOTHINGS):
        along = np.abs(np.diff(ground, axis=0)) > _STEEPEST * np.diff(xs)[:, None]
        across = np.abs(np.diff(ground, axis=1)) > _STEEPEST * np.diff(ys)
        if not (along.any() or across.any()):
            break
        down, aside = 0.1 * along * np.diff(ground, axis=0), 0.1 * across * np.diff(ground, axis=1)
        ground[:-1] += down
        ground[1:] -= down
        ground[:, :-1] += aside
        ground[:, 1:] -= aside
    return ground
