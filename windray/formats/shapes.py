"""Boundaries, exclusion zones and turbines' positions, from GeoJSON, CSV and YAML."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError
from windray.core.geometry.region import Circle, Region, widened
from windray.formats.crs import CoordinateFrame
from windray.formats.document import Node, ReadContext
from windray.formats.table import Table
from windray.formats.text import Text

_METRES = {"x": r"\bx\b|^east|^e\b|^xc|utm ?[ex]", "y": r"\by\b|^north|^n\b|^yc|utm ?[ny]"}
_DEGREES = {"x": r"^(lon|lng|経度)", "y": r"^(lat|緯度)"}
_RADIUS, _PART = r"^r\b|radius", r"^(polygon|parcel|part|zone|region)\b"


class Turbines(NamedTuple):
    points: Points
    radii: Floats | None = None


@dataclass(frozen=True)
class Shapes:
    frame: CoordinateFrame
    diameter: float | None = None  # of the rotor, for lengths such as 2D

    def region(self, boundary: Node, exclusions: list[Node]) -> Region:
        region = Region(self.boundary(boundary), [self.zone(each) for each in exclusions])
        if not region.area > 0:
            raise boundary.error("the exclusions leave nothing of this")
        return region

    def boundary(self, node: Node) -> Geometry | Circle:
        return self._circle(node) or self._areas(self._shapes(node), node)

    def zone(self, node: Node) -> Geometry:
        """Lines and points become areas by a buffer."""
        if circle := self._circle(node):
            return widened(shapely.Point(circle[:2]), circle.radius)
        if "buffer" not in node:
            return self._areas(self._shapes(node), node)
        node.only("file", "buffer")
        buffer = node["buffer"].length(self.diameter)
        return self._areas([widened(each, buffer) for each in self._shapes(node["file"])], node)

    def turbines(self, node: Node) -> Turbines:
        if isinstance(node.value, str):
            return self.turbines_in(node.file(), node.context)
        if node.value == []:
            return Turbines(np.empty((0, 2)))
        if isinstance(node.value, dict):
            return Turbines(self._listed_turbines(node))
        rows = np.atleast_2d(node.array())
        if rows.ndim != 2 or rows.shape[1] not in (2, 3):
            raise node.error("turbines are a file, or a list of [x, y]")
        points = self.frame.metres(rows[:, :2], node.said(""))
        return Turbines(points, rows[:, 2] if rows.shape[1] == 3 else None)

    def turbines_in(self, text: Text, context: ReadContext) -> Turbines:
        if text.path.suffix.lower() in (".yaml", ".yml"):
            document = context.document(text)
            if isinstance(document.value, str):
                raise document.error("there are no turbines in this file")
            return self.turbines(document)
        if not text.content.lstrip().startswith("{"):
            table, points = self._table(text)
            radius = table.find({"radius": _RADIUS})
            return Turbines(points, table.column(radius["radius"]) if radius else None)
        shapes = self._geojson(text, skip="existing")
        if not all(shapely.get_dimensions(each) == 0 for each in shapes):
            raise InputError(f"{text.path}: turbines must be points")
        return Turbines(shapely.get_coordinates(shapes))

    def _listed_turbines(self, node: Node) -> Points:
        """From IEA37's or windIO's YAML."""
        if items := node.get("definitions", "position", "items"):
            return self._coordinates(items)
        layouts = (node.get("wind_farm") or node)["layouts"]
        if len(layouts.items()) != 1:
            raise layouts.error(f"there are {len(layouts.items())} layouts, but one is needed")
        return self._coordinates(layouts.items()[0]["coordinates"])

    def _circle(self, node: Node) -> Circle | None:
        if "polygons" in node and "circle" in node:
            raise node.error("there are polygons and a circle, but only one of them can be")
        node = node.get("circle") or node
        if "radius" not in node:
            return None
        centre = node.only("centre", "center", "radius").get("center") or node["centre"]
        point = [centre[axis].number() for axis in "xy"] if "x" in centre else centre.array(2)
        radius = node["radius"].length(self.diameter, 1e-9)
        x, y = self.frame.centre(np.array(point), radius, centre.said(""))
        return Circle(x, y, radius)

    def _shapes(self, node: Node) -> list[Geometry]:
        if isinstance(node.value, str):
            return self._shapes_in(node.file(), node.context)
        if circle := self._circle(node):
            return [shapely.Point(circle[:2]).buffer(circle.radius, quad_segs=64)]
        if inner := node.get("boundaries") or node.get("polygons") or node.get("file"):
            return self._shapes(inner)
        if "x" in node or is_point_list(node):
            return [_outline(self._coordinates(node), node.said(""))]
        if isinstance(node.value, dict | list):
            parts = dict(node.entries()).values() if isinstance(node.value, dict) else node.items()
            return [shape for part in parts for shape in self._shapes(part)]
        raise node.error("this must be a file, a list of [x, y], or {centre: [x, y], radius: r}")

    def _shapes_in(self, text: Text, context: ReadContext) -> list[Geometry]:
        if text.path.suffix.lower() in (".yaml", ".yml"):
            document = context.document(text)
            return self._shapes((document.get("site") or document)["boundaries"])
        if text.content.lstrip().startswith("{"):
            return self._geojson(text)
        table, points = self._table(text)
        found = table.find({"part": _PART})
        names = np.array([cells[found["part"]] if found else "" for _, cells in table.rows])
        return [_outline(points[names == name], f"{text.path}: ") for name in np.unique(names)]

    def _coordinates(self, node: Node) -> Points:
        if is_point_list(node):
            return self.frame.metres(node.array(-1, 2), node.said(""))
        x = (node.get("xc") or node["x"]).array(-1)
        points = np.column_stack([x, (node.get("yc") or node["y"]).array(len(x))])
        if "z" in node and np.ptp(node["z"].array()):
            raise node["z"].error("differing heights cannot be honoured; the site is taken as flat")
        return self.frame.metres(points, node.said(""), str(node.value.get("crs") or "") or None)

    def _table(self, text: Text) -> tuple[Table, Points]:
        table = Table(text)
        found, crs = table.find(_METRES), None
        if not found and (found := table.find(_DEGREES)):
            crs = "EPSG:4326"
        if not found and table.width != 2:
            raise table.error(0, "columns named x and y are needed above this line")
        points = np.column_stack([table.column(i) for i in (found.values() if found else (0, 1))])
        return table, self.frame.metres(points, f"{text.path}: ", crs)

    def _geojson(self, text: Text, skip: str | None = None) -> list[Geometry]:
        try:
            document = json.loads(text.content)
            crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
            shapes = [shapely.geometry.shape(each) for each in _geometries(document, skip)]
        except json.JSONDecodeError as error:
            raise text.error(error.lineno, f"this is not valid JSON: {error.msg}") from None
        except (
            AttributeError,
            LookupError,
            TypeError,
            ValueError,
            shapely.errors.ShapelyError,
        ) as error:
            raise InputError(f"{text.path}: this is not valid GeoJSON ({error})") from None
        points = shapely.get_coordinates(shapes)
        if not np.isfinite(points).all():
            raise InputError(f"{text.path}: a coordinate is not a number")
        points = self.frame.metres(points, f"{text.path}: ", crs and str(crs))
        return list(shapely.set_coordinates(shapely.force_2d(np.array(shapes, object)), points))

    @staticmethod
    def _areas(shapes: list[Geometry], node: Node) -> Geometry:
        for shape in shapely.get_parts(shapes):
            if not shapely.is_valid(shape):
                raise node.error(f"an outline is not valid: {shapely.is_valid_reason(shape)}")
            if not shapely.area(shape) > 0:
                raise node.error(
                    "a line or point has no area; as an exclusion, write {file: ..., buffer: 100}"
                )
        if not shapes:
            raise node.error("there is no polygon in this")
        return shapely.union_all(shapely.get_parts(shapes))


def read_region(document: Node, shapes: Shapes) -> Region:
    """The `boundary` of an input, less its `exclusions`."""
    zones = document.get("exclusions")
    listed = [] if not zones else [zones] if is_point_list(zones) else zones.items()
    return shapes.region(document["boundary"], listed)


def is_point_list(node: Node) -> bool:
    first = node.value[0] if isinstance(node.value, list) and node.value else None
    return isinstance(first, list) and bool(first) and not isinstance(first[0], list | dict)


def _outline(points: Points, place: str) -> Geometry:
    if len(np.unique(points, axis=0)) < 3:
        raise InputError(f"{place}an outline needs at least three corners")
    return shapely.Polygon(points)


def _geometries(item: Any, skip: str | None) -> Iterator[Any]:
    """Leaves out the features for which the property `skip` is true."""
    if item["type"] in ("FeatureCollection", "GeometryCollection"):
        for each in item["features" if item["type"] == "FeatureCollection" else "geometries"]:
            yield from _geometries(each, skip)
    elif item["type"] != "Feature":
        yield item
    elif item["geometry"] and (item.get("properties") or {}).get(skip) is not True:
        yield from _geometries(item["geometry"], skip)
