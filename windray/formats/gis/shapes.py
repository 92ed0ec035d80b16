"""Boundaries and exclusion zones, in all the forms that an input can give them."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from shapely import Geometry

from windray.core.geometry.region import Circle, Region, set_back, widened
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.areas import area_of, check_nearby, enclosed
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.files import features_in, read_layers
from windray.formats.gis.inline import is_point_list, read_circle, read_coordinates
from windray.formats.gis.layers import by_dimension, census
from windray.formats.gis.outlines import FORMS, shape_through, shapes_of_table
from windray.formats.gis.point_table import PointTable
from windray.formats.gis.source import Source
from windray.formats.text import YAML_SUFFIXES, Text

_FILE_OPTIONS = ("file", "layer", "where", "crs", "x", "y", "unit", "polygon")
_ANY_SHAPE = ("buffer", "as", "name")


@dataclass(frozen=True)
class Shapes:
    frame: CoordinateFrame
    diameter: float | None = None  # of the rotor, for lengths such as 2D

    def region(self, boundary: Node, exclusions: list[Node]) -> Region:
        outline, zones = (
            self.boundary(boundary),
            [self.zone(each.without("cables")) for each in exclusions],
        )
        region = Region(outline, zones)
        region.barriers = [
            zone
            for zone, node in zip(zones, exclusions, strict=True)
            if "cables" not in node or node["cables"].choice(["avoid", "cross"]) == "avoid"
        ]
        if not region.area > 0:
            raise boundary.error("the exclusions leave nothing of this")
        for zone, node in zip(zones, exclusions, strict=True):
            check_nearby(zone, region.boundary, node)
        return region

    def boundary(self, node: Node) -> Geometry | Circle:
        """A negative buffer is a setback from its outline."""
        buffer = node["buffer"].length(self.diameter, -1e8) if "buffer" in node else 0.0
        if circle := self._circle(node):
            if circle.radius + buffer > 0:
                return circle._replace(radius=circle.radius + buffer)
        else:
            area = area_of(self._shapes(node, (2, 1)), node, is_boundary=True)
            area = shapely.buffer(area, buffer) if buffer > 0 else set_back(area, -buffer)
            if shapely.area(area) > 0:
                return area
        raise node.error("the buffer leaves nothing of this")

    def zone(self, node: Node) -> Geometry:
        """Lines and points become areas by a buffer."""
        buffer = node["buffer"].length(self.diameter) if "buffer" in node else 0.0
        if circle := self._circle(node):
            return widened(shapely.Point(circle[:2]), circle.radius + buffer)
        shapes = self._shapes(node, ())
        if buffer and "as" not in node and any(getattr(each, "is_ring", False) for each in shapes):
            node.note(
                "a closed line is buffered as a line; to exclude all within it too, "
                "add `as: polygon`"
            )
        return area_of([widened(each, buffer) for each in shapes], node, is_boundary=False)

    def _circle(self, node: Node) -> Circle | None:
        if "polygons" in node and "circle" in node:
            raise node.error("there are polygons and a circle, but only one of them can be")
        if "circle" in node:
            return read_circle(
                node.only("circle", "buffer", "name")["circle"], self.frame, self.diameter
            )
        if not ("radius" in node or "centre" in node):
            return None
        return read_circle(node.without("buffer"), self.frame, self.diameter)

    def _shapes(
        self, node: Node, dimensions: Sequence[int], form: str | None = None
    ) -> list[Geometry]:
        """`dimensions` tell which layer of a file is meant, and `form` how points are joined."""
        form = node["as"].choice(FORMS) if "as" in node else form
        file = node.only(*_FILE_OPTIONS, *_ANY_SHAPE)["file"] if "file" in node else node
        if isinstance(file.value, str):
            return self._in_file(Source.of(node), node, dimensions, form)
        if circle := self._circle(node):
            return [shapely.Point(circle[:2]).buffer(circle.radius, quad_segs=64)]
        if "x" in node or is_point_list(node):
            points = read_coordinates(node.without("buffer", "as"), self.frame)
            return [shape_through(points, form, node.said(""))]
        if not isinstance(node.value, dict | list):
            raise node.error(
                "this must be a file, a list of [x, y], or {centre: [x, y], radius: r}"
            )
        if key := next((key for key in ("boundaries", "polygons", "file") if key in node), None):
            parts = [node.only(key, *_ANY_SHAPE)[key]]
        elif isinstance(node.value, dict):  # outlines by name
            parts = [part for _, part in node.without("buffer", "as").entries()]
        else:
            parts = node.items()
        return [shape for part in parts for shape in self._part(part, dimensions, form)]

    def _part(self, node: Node, dimensions: Sequence[int], form: str | None) -> list[Geometry]:
        if "buffer" not in node:
            return self._shapes(node, dimensions, form)
        shape = self.boundary(node) if dimensions else self.zone(node)
        return [Region(shape).boundary]

    def _in_file(
        self, source: Source, node: Node, dimensions: Sequence[int], form: str | None
    ) -> list[Geometry]:
        content = read_layers(source)
        if not isinstance(content, Text):
            features, origin = features_in(content, source, self.frame, dimensions)
            shapes: list[Geometry] = [each.shape for each in features]
            source.context.summarise(source.path, f"{census(shapes)}{origin}.")
            return _redrawn(shapes, form, node)
        if content.suffix in YAML_SUFFIXES:
            source.refuse_options(*_FILE_OPTIONS[1:])
            document = parse_yaml(content, source.context)
            return self._part((document.get("site") or document)["boundaries"], dimensions, form)
        table = PointTable(content, source, self.frame, self.diameter)
        shapes = shapes_of_table(table, source, form or ("polygon" if dimensions else None))
        source.context.summarise(source.path, f"{census(shapes)}; {table.table.understanding()}.")
        return shapes


def read_region(document: Node, shapes: Shapes) -> Region:
    """The `boundary` of an input, less its `exclusions`."""
    zones = document.get("exclusions")
    each = [] if not zones else [zones] if is_point_list(zones) else zones.items()
    return shapes.region(document["boundary"], each)


def _redrawn(shapes: list[Geometry], form: str | None, node: Node) -> list[Geometry]:
    points, lines, polygons = by_dimension(shapes)
    match form:
        case "points":
            return [shapely.Point(each) for each in shapely.get_coordinates(shapes)]
        case "line" | "polygon" if points and not (lines or polygons):
            return [shape_through(shapely.get_coordinates(points), form, node.said(""))]
        case "line":
            return [*points, *lines, *map(shapely.boundary, polygons)]
        case "polygon":
            areas, loose = enclosed(lines, node)
            closed = [
                shape_through(shapely.get_coordinates(each), form, node.said("")) for each in loose
            ]
            return [*points, *polygons, *areas, *closed]
    return shapes
