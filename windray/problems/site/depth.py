"""A site's `depth`: its map, the checks on it, and the ground that is too deep."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from windray.core.arrays import Floats, Points
from windray.core.geometry.region import Region
from windray.core.raster import Raster, nodes_over
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.rasters.grid import FileGrid, gridded
from windray.formats.rasters.reader import in_site, read_map
from windray.formats.text import YAML_SUFFIXES

_FILLER_SHARE = 0.02  # of the lease, at one and the same extreme value
_SAMPLES = 120  # each way
_LEAST_CONTOUR_NODES = 400  # each way; a contour is straight within a cell, and the depth is not
_MOST_CONTOUR_NODES = 1500


def read_depth(node: Node, frame: CoordinateFrame, region: Region | None) -> Raster | float:
    """In metres below the surface, with no holes."""
    if not isinstance(node.value, str | dict):
        return node.length(None)
    box = None
    if region:
        around = shapely.buffer(region.boundary, math.sqrt(region.area) / 10)
        box = np.reshape(shapely.bounds(around), (2, 2))
    node, raster, path = _read(node, frame, box)
    lease = _samples(raster, region)
    values = np.where(raster.covers(lease), raster.near(lease), np.nan)
    if not len(known := values[~np.isnan(values)]):
        raise node.error(f"{path} has no value anywhere within the boundary")
    is_up = (
        node["positive"].choice(["up", "down"]) == "up"
        if "positive" in node
        else np.median(known) < 0
    )
    if is_up:
        raster, known = replace(raster, values=-raster.values), -known
    deepest = float(known.max())
    if missing := 1 - len(known) / len(values):
        node.note(
            f"{path.name} has no value for {missing:.1%} of the lease; the nearest is taken there"
        )
    for filler in (deepest, float(known.min())):
        if (share := float((known == filler).mean())) > _FILLER_SHARE and _stands_apart(
            known, filler
        ):
            node.note(
                f"{share:.0%} of the lease lies at exactly {filler:g} m, which looks like a filler value; "
                "if the map's rows are in the wrong order, add `flip: true` beside its name"
            )
    if deepest > 3000 or known.min() < -500:
        raise node.error(
            f"the depth within the lease goes from {known.min():g} to {deepest:g} m; is one a mark for no data?"
        )
    if known.min() < 0:
        node.note(
            f"{(known < 0).mean():.1%} of the lease is above the water, and counts as 0 m deep"
        )
    signed = ", from heights below 0" * bool(is_up)
    node.context.summarise(
        path, f"depths of {known.min():.3g} to {deepest:.3g} m within the lease{signed}."
    )
    return replace(raster, values=_filled(raster.values).clip(min=0))


def too_deep(depth: Raster, region: Region, most: float) -> list[Geometry]:
    from contourpy import contour_generator

    low, high = region.corners + np.array([[-1], [1]]) * math.sqrt(region.area) / 50
    counts = (
        (3 * (high - low) * depth.nodes_per_unit)
        .clip(_LEAST_CONTOUR_NODES, _MOST_CONTOUR_NODES)
        .astype(int)
    )
    nodes = nodes_over(np.array([low, high]), *counts)
    contours: Any = contour_generator(
        nodes[..., 0], nodes[..., 1], depth.at(nodes), fill_type="OuterOffset"
    )
    zones: list[Geometry] = []
    for points, offsets in zip(*contours.filled(most, math.inf), strict=True):
        outer, *holes = np.split(points, offsets[1:-1])
        zones.append(shapely.make_valid(shapely.Polygon(outer, holes)))
    return zones


def _read(node: Node, frame: CoordinateFrame, box: Points | None) -> tuple[Node, Raster, Path]:
    """Also the node that holds the options, and the file."""
    file = node.get("file") or node
    if isinstance(file.value, str) and file.named_file().suffix.lower() in YAML_SUFFIXES:
        if file is not node:
            node.only("file", "flip", "positive", "unit", "crs")
        document = parse_yaml(file.file(), node.context)
        site = document.get("site") or document
        given = site.first("bathymetry", "Bathymetry") or site
    elif "depth" in node:
        given = node
    else:
        return node, read_map(node, frame, box, "positive"), file.named_file()
    return node, in_site(_windio_grid(given), node, frame, box, given.path), given.path


def _windio_grid(given: Node) -> FileGrid:
    """Version 2 lists points. Version 1 includes a NetCDF grid."""
    if "coordinates" in given:
        place, values = given["coordinates"], given["depth"].array(-1)
        points = np.column_stack([place[axis].array(len(values)) for axis in "xy"])
        return gridded(points, values, given.said(""))._replace(crs=place.value.get("crs"))
    xs, ys = ((given.get(axis, "data") or given[axis]).array(-1) for axis in "xy")
    depth = given.get("depth", "data") or given["depth"]
    try:
        values = np.array(depth.value, float)
        values = (
            values.T
            if given.get("depth", "dims") and given["depth"]["dims"].value == ["x", "y"]
            else values
        )
        points = np.stack(np.meshgrid(xs, ys), axis=-1)[~np.isnan(values)]
    except (TypeError, ValueError, IndexError):
        raise depth.error(f"this must be {len(ys)} rows of {len(xs)} numbers") from None
    unit = given.get("depth", "units")
    return gridded(points, values[~np.isnan(values)], given.said(""))._replace(
        unit=str(unit.value) if unit else None
    )


def _samples(raster: Raster, region: Region | None) -> Points:
    box = region.corners if region else np.array([raster.south_west, raster.north_east])
    points = nodes_over(box, _SAMPLES, _SAMPLES).reshape(-1, 2)
    return (
        np.vstack([points[shapely.contains_xy(region.shape, *points.T)], region.spots[:100]])
        if region
        else points
    )


def _stands_apart(values: Floats, extreme: float) -> bool:
    """A flat bed has its plateaus too, but those lie close to the other depths."""
    others = values[values != extreme]
    steps = np.diff(np.unique(values))
    return len(steps) > 2 and bool(
        np.abs(np.quantile(others, [0.02, 0.98]) - extreme).min()
        > max(5 * np.median(steps), 0.2 * np.ptp(values))
    )


def _filled(values: Floats) -> Floats:
    if not (holes := np.isnan(values)).any():
        return values
    from scipy.ndimage import distance_transform_edt

    return np.asarray(
        values[tuple(distance_transform_edt(holes, return_distances=False, return_indices=True))]
    )
