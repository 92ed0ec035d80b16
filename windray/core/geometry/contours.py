"""The parts of a region in which a field exceeds a limit."""

import math
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from windray.core.geometry.region import Region
from windray.core.raster import Raster, nodes_over

_LEAST_CONTOUR_NODES = 400  # each way; a contour is straight within a cell, and the field is not
_MOST_CONTOUR_NODES = 1500


def where_above(field: Raster, region: Region, most: float) -> list[Geometry]:
    from contourpy import contour_generator

    low, high = region.corners + np.array([[-1], [1]]) * math.sqrt(region.area) / 50
    counts = (
        (3 * (high - low) * field.nodes_per_unit)
        .clip(_LEAST_CONTOUR_NODES, _MOST_CONTOUR_NODES)
        .astype(int)
    )
    nodes = nodes_over(np.array([low, high]), *counts)
    contours: Any = contour_generator(
        nodes[..., 0], nodes[..., 1], field.at(nodes), fill_type="OuterOffset"
    )
    zones: list[Geometry] = []
    for points, offsets in zip(*contours.filled(most, math.inf), strict=True):
        outer, *holes = np.split(points, offsets[1:-1])
        zones.append(shapely.make_valid(shapely.Polygon(outer, holes)))
    return zones
