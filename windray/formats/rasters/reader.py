"""A map that a site file names: which reader it needs, and its part around the site."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError
from windray.core.raster import Raster, nodes_over
from windray.formats.document import Node
from windray.formats.gis.crs import DEGREES, CoordinateFrame, identified, metres_per_unit, name_of
from windray.formats.rasters.binary_grids import GDAL_DRIVERS, NETCDF_STARTS, gdal_grid, netcdf_grid
from windray.formats.rasters.grid import MOST_NODES, FileGrid
from windray.formats.rasters.text_grids import is_esri, read_esri, read_mascot, read_surfer
from windray.formats.rasters.wasp_map import heights_of, roughness_of
from windray.formats.text import Text, to_text
from windray.formats.units import LENGTH
from windray.formats.wording import listed

OPTIONS = ("file", "crs", "unit", "variable", "band", "flip")

Quantity: TypeAlias = Literal["length", "roughness"]  # the second is read as its logarithm

_WATER, _ROUGHEST = 0.0002, 5.0  # metres; WAsP writes the first as 0


def read_map(
    node: Node,
    frame: CoordinateFrame,
    box: Points | None,
    *more: str,
    quantity: Quantity = "length",
) -> Raster:
    """In the site's metres, with NaN where it has no value. It reaches a little beyond the box, or
    as far as the file does. `more` are the options that the caller deals with."""
    file = node.only(*OPTIONS, *more)["file"] if isinstance(node.value, dict) else node
    path = file.named_file()
    with _opened(path, node, quantity) as grid:
        if quantity == "roughness":
            grid = _as_log_roughness(grid, node, path)
            node = node.without("unit")
        return in_site(grid, node, frame, box, path)


def in_site(
    grid: FileGrid, node: Node, frame: CoordinateFrame, box: Points | None, path: Path
) -> Raster:
    place = f"{path}: "
    if (flip := node.get("flip")) and flip.flag():
        grid = grid._replace(ys=grid.ys[::-1])
    crs = _crs(grid, node, frame, path)
    if crs and box is None:
        raise node.error("a map in other coordinates than the site's needs a boundary")
    if box is None:
        box = np.array([[grid.xs.min(), grid.ys.min()], [grid.xs.max(), grid.ys.max()]])
    outline = nodes_over(box, 9, 9).reshape(-1, 2)
    wanted = frame.to_other(outline, crs, place) if crs else outline
    columns, rows = (
        _span(axis, own) for axis, own in zip((grid.xs, grid.ys), wanted.T, strict=True)
    )
    if not (columns and rows):
        raise InputError(
            f"{place}this covers x from {grid.xs.min():.8g} to {grid.xs.max():.8g} and y from "
            f"{grid.ys.min():.8g} to {grid.ys.max():.8g}, but the site is at "
            f"({wanted[:, 0].mean():.8g}, "
            f"{wanted[:, 1].mean():.8g}); if it is in other coordinates, give its `crs` beside its "
            "name"
        )
    xs, ys = grid.xs[columns], grid.ys[rows]
    if len(xs) * len(ys) > MOST_NODES:
        raise InputError(
            f"{place}the site covers {len(xs) * len(ys):,} of its nodes, but the limit is "
            f"{MOST_NODES:,}; coarsen it"
        )
    values = grid.read(rows, columns)[np.ix_(np.argsort(ys), np.argsort(xs))] * _unit(
        grid, node, place
    )
    raster = Raster(values, np.array([xs.min(), ys.min()]), np.array([xs.max(), ys.max()]))
    if not crs:
        return raster
    # About as fine as the file, whose cells need not be square in metres.
    counts = (1.5 * np.ptp(wanted, axis=0) * raster.nodes_per_unit).clip(2, 3000).astype(int)
    nodes = nodes_over(box, *counts)
    there = frame.to_other(nodes.reshape(-1, 2), crs, place).reshape(nodes.shape)
    return Raster(np.where(raster.covers(there), raster.at(there), np.nan), box[0], box[1])


@contextlib.contextmanager
def _opened(path: Path, node: Node, quantity: Quantity) -> Iterator[FileGrid]:
    def allow(*keys: str) -> None:
        for key in {"variable", "band"} - set(keys):
            if key in node:
                raise node[key].error("this does not apply to such a file")

    with path.open("rb") as file:
        start = file.read(4)
    if start in NETCDF_STARTS:
        allow("variable")
        with netcdf_grid(path, node.context, node.get("variable")) as grid:
            yield grid
    elif (data := node.context.data(path))[:4] in GDAL_DRIVERS:
        allow("band")
        with gdal_grid(path, data, node.get("band")) as grid:
            yield grid
    else:
        allow()
        if data.startswith(b"PK"):
            raise InputError(f"{path}: this is a zip file; unpack the map in it")
        grid = _from_text(Text(path, to_text(data, path, fold=True)), node, quantity)
        beside = path.with_suffix(".prj")
        yield (
            grid._replace(crs=node.context.text(beside).content.strip())
            if beside.is_file()
            else grid
        )


def _from_text(text: Text, node: Node, quantity: Quantity) -> FileGrid:
    if text.content.lstrip().upper().startswith("<MASCOT_MAP"):
        if "crs" not in node:
            node.note(
                "a .mmp is taken to be in the Tokyo datum, some 400 m from WGS84; if not, give its "
                "`crs`"
            )
        return read_mascot(text)
    if text.suffix == ".map":
        if grid := roughness_of(text) if quantity == "roughness" else heights_of(text):
            return grid
        raise InputError(f"{text.path}: there is no line of roughness in this map")
    if text.content.lstrip().startswith("DSAA"):
        return read_surfer(text)
    if is_esri(text):
        return read_esri(text)
    raise text.error(
        1,
        "this is no map that windray knows: GeoTIFF, NetCDF, ESRI's or Surfer's grid, .map or .mmp",
    )


def _crs(grid: FileGrid, node: Node, frame: CoordinateFrame, path: Path) -> str | None:
    """The file's own, if that is not the site's."""
    crs = str(node["crs"].value) if "crs" in node else grid.crs
    could_be_degrees = np.abs(grid.xs).max() <= 360 and np.abs(grid.ys).max() <= 90
    if not crs and frame.crs and could_be_degrees:
        crs = DEGREES
    if not crs or crs == frame.crs:
        return None
    if frame.crs:
        return None if identified(crs, f"{path}: ") == identified(frame.crs, "") else crs
    if metres_per_unit(crs, f"{path}: ") != 1:
        raise InputError(
            f"{path}: this is in {name_of(crs)}; to convert it, name the site's own `crs`"
        )
    node.note(f"the map is in {identified(crs, '')[:60]}, and the site is taken to be in the same")
    return None


def _span(axis: Floats, wanted: Floats) -> slice | None:
    margin = 2 * abs(axis[1] - axis[0])
    kept = np.flatnonzero((axis >= wanted.min() - margin) & (axis <= wanted.max() + margin))
    return slice(int(kept[0]), int(kept[-1]) + 1) if len(kept) > 1 else None


def _unit(grid: FileGrid, node: Node, place: str) -> float:
    given = node.get("unit")
    if not (unit := str(given.value) if given else grid.unit):
        return 1.0
    if (factor := LENGTH.find(unit.lower())[0]) is None:
        raise InputError(
            f"{place}its values are in {unit!r}, but must be in {LENGTH.advice}; beside its name, "
            "write for example `unit: m`"
        )
    return factor.factor


def _as_log_roughness(grid: FileGrid, node: Node, path: Path) -> FileGrid:
    """Before any interpolation, which would make no sense of the codes of land use."""
    classes = (
        {
            replace(each, value=key).number(): each.number(0, _ROUGHEST)
            for key, each in node["classes"].entries()
        }
        if "classes" in node
        else {}
    )
    factor = 1 if classes else _unit(grid, node, f"{path}: ")

    def read(rows: slice, columns: slice) -> Floats:
        values = factor * grid.read(rows, columns)
        known = np.unique(values[~np.isnan(values)])
        if classes and (missing := [f"{each:g}" for each in known if each not in classes]):
            raise node["classes"].error(f"{path.name} also has {listed(missing)}")
        if classes:
            values = np.interp(values, sorted(classes), [classes[each] for each in sorted(classes)])
        elif len(known) and (
            known[0] < 0 or known[-1] > _ROUGHEST or (known[-1] > 1 and not (known % 1).any())
        ):
            raise InputError(
                f"{path}: values of {known[0]:g} to {known[-1]:g} are no roughness lengths in "
                "metres; if they are "
                "codes of land use, write for example `classes: {1: 0.03, 2: 0.8}` beside its name"
            )
        return np.log(np.where(values == 0, _WATER, values))

    return grid._replace(read=read, unit=None)
