"""The keys `terrain` and `mast` of a site file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry

from windray.core.arrays import Points, no_points
from windray.core.errors import InputError
from windray.core.raster import Raster, filled
from windray.flow.terrain.mesh import MOST_CELLS, Terrain
from windray.flow.terrain.transfer import Mast
from windray.formats.document import Node
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.rasters.reader import read_map
from windray.formats.wording import counted
from windray.problems.site.model import SiteProblem

LIMITS = {"max_slope": 90.0, "max_inflow_angle": 90.0, "max_turbulence": 1.0}  # and their ranges

_USUAL_ROUGHNESS = 0.03
_USUAL_DIRECTIONS = 16
_FARTHEST_READ = 10_000.0  # metres around the site, which is as far as most meshes reach
_LEAST_MARGIN = 0.15, 1000.0  # of real ground around the target: a share of its size, up to this


@dataclass(frozen=True, eq=False)
class SiteTerrain:
    ground: Terrain  # with the maps as they were read, holes and all
    mast: Mast
    cells: int | None
    directions: int
    limits: Mapping[str, tuple[float, str]]  # each one's value, and its place in the file
    places: tuple[str, str]  # of the two maps in the file

    @property
    def all_directions(self) -> list[float]:
        return [i * 360 / self.directions for i in range(self.directions)]

    def for_points(self, points: Points, highest: float = 0.0) -> Terrain:
        """With these in its target too, and with maps that are checked and have no holes."""
        covered = shapely.union_all([shapely.MultiPoint(e).convex_hull for e in self.ground.areas])
        # Points within the site leave its mesh as it is, so that `solve` finds the same flow.
        areas = [*self.ground.areas, *points[~shapely.intersects_xy(covered, *points.T), None]]
        terrain = replace(self.ground, areas=areas, highest=max(self.ground.highest, highest))
        margin = min(_LEAST_MARGIN[0] * terrain.size, _LEAST_MARGIN[1])
        needed = shapely.buffer(shapely.MultiPoint(terrain.corners).convex_hull, margin)
        maps = terrain.elevation, terrain.log_roughness
        elevation, roughness = (
            _whole(each, needed, margin, place)
            for each, place in zip(maps, self.places, strict=True)
        )
        return replace(terrain, elevation=elevation, log_roughness=roughness)


def mast_height(document: Node) -> float | None:
    """Of a site that has terrain."""
    if "terrain" not in document:
        if "mast" in document:
            raise document["mast"].error("this needs a `terrain`")
        return None
    if "mast" not in document:
        raise document["terrain"].error(
            "this needs `mast: {x: ..., y: ..., height: ...}`, where `wind` was measured"
        )
    if shear := document.get("wind", "shear"):
        raise shear.error("over terrain, the flow gives the shear")
    return document["mast"].only("x", "y", "height", "name")["height"].length(None, 0.5)


def read_terrain(document: Node, site: SiteProblem, frame: CoordinateFrame) -> SiteTerrain:
    given = document["terrain"].only("elevation", "roughness", "cells", "directions", *LIMITS)
    mast = _mast(document, site, frame)
    parts = list(shapely.get_parts(site.region.boundary)) if site.region else []
    areas = [
        *(shapely.get_coordinates(each.convex_hull) for each in parts),
        *site.existing[:, None],
        mast.place[None],
    ]
    corners, highest = np.vstack(areas), max(mast.height, site.physics.turbine.hub_height)
    size = max(float(np.hypot(*np.ptp(corners, axis=0))), 10 * highest)
    reach = min(max(size, _FARTHEST_READ), 10 * size)
    box = np.array([corners.min(axis=0) - reach, corners.max(axis=0) + reach])
    elevation, roughness = _elevation(given["elevation"], frame, box), _roughness(given, frame, box)
    limits = {
        key: (given[key].number(0, most), given[key].said(""))
        for key, most in LIMITS.items()
        if key in given
    }
    if limits and not site.region:
        raise given.error("limits need a boundary")
    terrain = SiteTerrain(
        Terrain(elevation, roughness, areas, highest),
        mast,
        given["cells"].integer(5000, MOST_CELLS) if "cells" in given else None,
        given["directions"].integer(4, 72) if "directions" in given else _USUAL_DIRECTIONS,
        limits,
        (given["elevation"].said(""), (given.get("roughness") or given).said("")),
    )
    heights = terrain.for_points(no_points()).elevation.at(
        np.vstack([corners, *([site.region.spots] if site.region else [])])
    )
    file = given.get("elevation", "file") or given["elevation"]
    document.context.summarise(
        file.named_file(),
        f"heights of {heights.min():.0f} to {heights.max():.0f} m on the site, every "
        f"{1 / elevation.nodes_per_unit.max():.3g} m.",
    )
    return terrain


def _mast(document: Node, site: SiteProblem, frame: CoordinateFrame) -> Mast:
    node, climate, height = document["mast"], site.physics.climate, mast_height(document)
    assert height
    (place,) = frame.metres(np.array([[node["x"].number(), node["y"].number()]]), node.said(""))
    if site.region:
        check_nearby(shapely.Point(place), site.region.boundary, node)
    if climate.varies:
        raise document["wind"].error("with `terrain`, this must be one mast's wind, and not a grid")
    if climate.height and abs(climate.height - height) > 0.5:
        raise node["height"].error(
            f"the wind's file is for {climate.height:g} m; if that is wrong, give `wind` its own "
            "`height`"
        )
    return Mast(place, height, climate)


def _elevation(node: Node, frame: CoordinateFrame, box: Points) -> Raster:
    raster = read_map(node, frame, box, "fill")
    if "fill" in node:
        raster = replace(
            raster, values=np.nan_to_num(raster.values, nan=node["fill"].number(-500, 9000))
        )
    for wrong in raster.values[(raster.values < -500) | (raster.values > 9000)][:1]:
        raise node.error(
            f"the map has a height of {wrong:g} m; is it a mark for no data, or in another `unit`?"
        )
    return raster


def _roughness(terrain: Node, frame: CoordinateFrame, box: Points) -> Raster:
    """Its logarithm."""
    node = terrain.get("roughness")
    if node and (isinstance(node.value, dict) or not re.fullmatch(r"[\d.e+-]+", str(node.value))):
        return read_map(node, frame, box, "classes", quantity="roughness")
    if not node:
        terrain.note(
            f"with no `roughness` given, it is {_USUAL_ROUGHNESS} m, as for open farmland; a .map "
            "may give it too"
        )
    value = node.number(1e-5, 5) if node else _USUAL_ROUGHNESS
    return Raster(np.full((2, 2), math.log(value)), box[0] - 1e7, box[1] + 1e7)


def _whole(raster: Raster, needed: Geometry, margin: float, place: str) -> Raster:
    (west, south), (east, north) = box = np.reshape(shapely.bounds(needed), (2, 2))
    wanted = f"x from {west:.0f} to {east:.0f} and y from {south:.0f} to {north:.0f}"
    advice = f"it must reach {margin:.0f} m beyond the site, the mast and any points: {wanted}"
    if not raster.covers(box).all():
        (left, bottom), (right, top) = raster.south_west, raster.north_east
        raise InputError(
            f"{place}the map is too small; here it has x from {left:.0f} to {right:.0f} and y from "
            f"{bottom:.0f} to {top:.0f}, but {advice}"
        )
    (rows, columns), (xs, ys) = np.nonzero(np.isnan(raster.values)), raster.axes
    if len(holes := np.flatnonzero(shapely.contains_xy(needed, xs[columns], ys[rows]))):
        raise InputError(
            f"{place}the map has {counted(len(holes), 'hole')}, as at "
            f"({xs[columns[holes[0]]]:.0f}, {ys[rows[holes[0]]]:.0f}), but {advice}. "
            "If an elevation map's holes are sea, add `fill: 0` beside its name"
        )
    return replace(raster, values=filled(raster.values))
