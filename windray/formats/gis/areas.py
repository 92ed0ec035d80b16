"""Makes one area of whatever shapes a boundary or an exclusion was drawn with."""

import math
from collections.abc import Sequence

import shapely
from shapely import Geometry

from windray.formats.document import Node
from windray.formats.gis.layers import by_dimension, census

_FAR = 20_000  # metres; wakes hardly reach so far


def area_of(shapes: Sequence[Geometry], node: Node, *, is_boundary: bool) -> Geometry:
    """Lines serve if they close. A boundary's file may also hold labels and the like."""
    points, lines, polygons = by_dimension(list(shapely.get_parts(list(shapes))) if shapes else [])
    _require_valid(polygons, node)
    closed, loose = ([], lines) if is_boundary and polygons else enclosed(lines, node)
    if not (polygons or closed) and is_boundary:
        raise node.error(
            f"there is no polygon or closed line in this, but {census([*loose, *points])}"
        )
    if not is_boundary and (loose or points):
        raise node.error("a line or point has no area; give it one, as in {file: ..., buffer: 100}")
    if not shapes:
        raise node.error("there is no polygon in this")
    if loose or points:
        node.note(f"{census([*loose, *points])} in this cannot bound a site, and are left out")
    if is_boundary and len(polygons) > 1:
        outer, inner = shapely.STRtree(polygons).query(polygons, "contains_properly")
        if (outer != inner).any():
            node.note(
                "one outline lies within another, and is no hole in it; if it should be, "
                "make it an exclusion"
            )
    return shapely.union_all([*polygons, *closed])


def enclosed(lines: Sequence[Geometry], node: Node) -> tuple[list[Geometry], list[Geometry]]:
    """The areas that lines enclose, alone or end to end, and the other lines.

    A ring within another is a hole, since that is how a polygon's outline is exported.
    """
    closed = [each for each in lines if shapely.is_closed(each)]
    pieces = shapely.GeometryCollection([each for each in lines if not shapely.is_closed(each)])
    joined = list(shapely.get_parts(shapely.line_merge(pieces)))
    rings = [
        each
        for each in (*closed, *joined)
        if shapely.is_closed(each) and shapely.get_num_coordinates(each) > 3
    ]
    filled = [shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings]
    _require_valid(filled, node)
    areas: list[Geometry] = []
    for polygon in filled:
        if sum(shapely.contains_properly(filled, polygon)) % 2 == 0:
            holes = [each for each in filled if shapely.contains_properly(polygon, each)]
            areas.append(
                shapely.difference(polygon, shapely.union_all(holes)) if holes else polygon
            )
    return areas, [each for each in joined if not each.is_closed]


def check_nearby(shape: Geometry, site: Geometry, node: Node) -> None:
    """What lies far from the site was most likely misread."""
    reach = max(_FAR, math.sqrt(shapely.area(site)))
    if shapely.is_empty(shape) or (distance := shapely.distance(shape, site)) < reach:
        return
    mistakes = {
        "x and y are swapped; x is east, and y north": lambda points: points[:, ::-1],
        "it is in km; give it in metres": lambda points: 1000 * points,
    }
    for cause, mend in mistakes.items():
        if shapely.distance(shapely.transform(shape, mend), site) < reach / 4:
            raise node.error(
                f"this lies {distance / 1000:,.0f} km from the boundary, as if {cause}"
            )
    node.note(
        f"this lies {distance / 1000:,.0f} km from the boundary; are both in the same coordinates?"
    )


def _require_valid(polygons: Sequence[Geometry], node: Node) -> None:
    for polygon in polygons:
        if not shapely.is_valid(polygon):
            raise node.error(f"an outline is not valid: {shapely.is_valid_reason(polygon)}")
