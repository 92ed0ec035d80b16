"""Coordinates that are written out in YAML: ours, windIO's and IEA Wind Task 37's."""

import numpy as np

from windray.core.arrays import Points
from windray.core.geometry.region import Circle
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame


def is_point_list(node: Node) -> bool:
    first = node.value[0] if isinstance(node.value, list) and node.value else None
    return isinstance(first, list) and bool(first) and not isinstance(first[0], list | dict)


def read_coordinates(node: Node, frame: CoordinateFrame) -> Points:
    if is_point_list(node):
        return frame.metres(node.array(-1, 2), node.said(""))
    node.only("x", "y", "z", "xc", "yc", "crs", "name")
    x = (node.first("xc", "x") or node["x"]).array(-1)
    points = np.column_stack([x, (node.first("yc", "y") or node["y"]).array(len(x))])
    if "z" in node and np.ptp(node["z"].array()):
        raise node["z"].error("differing heights cannot be honoured; the site is taken as flat")
    return frame.metres(points, node.said(""), str(node.value.get("crs") or "") or None)


def read_circle(node: Node, frame: CoordinateFrame, diameter: float | None) -> Circle:
    centre = (
        node.only("centre", "center", "radius", "name").first("center", "centre") or node["centre"]
    )
    point = (
        [centre.only("x", "y")[axis].number() for axis in "xy"]
        if "x" in centre
        else centre.array(2)
    )
    radius = node["radius"].length(diameter, 1e-9)
    x, y = frame.centre(np.array(point), radius, centre.said(""))
    return Circle(x, y, radius)
