"""A site's `depth`: its map, and the checks on it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from windray.core.arrays import Floats, Points
from windray.core.geometry.region import Region
from windray.core.raster import Raster, filled, nodes_over
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.rasters.grid import FileGrid, gridded
from windray.formats.rasters.reader import in_site, read_map
from windray.formats.text import YAML_SUFFIXES

_FILLER_SHARE = 0.02  # of the lease, at one and the same extreme value
_SAMPLES = 120  # each way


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
                f"{share:.0%} of the lease lies at exactly {filler:g} m, which looks like a filler "
                "value; "
                "if the map's rows are in the wrong order, add `flip: true` beside its name"
            )
    if deepest > 3000 or known.min() < -500:
        raise node.error(
            f"the depth within the lease goes from {known.min():g} to {deepest:g} m; is one a mark "
            "for no data?"
        )
    if known.min() < 0:
        node.note(
            f"{(known < 0).mean():.1%} of the lease is above the water, and counts as 0 m deep"
        )
    signed = ", from heights below 0" * bool(is_up)
    node.context.summarise(
        path, f"depths of {known.min():.3g} to {deepest:.3g} m within the lease{signed}."
    )
    return replace(raster, values=filled(raster.values).clip(min=0))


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
