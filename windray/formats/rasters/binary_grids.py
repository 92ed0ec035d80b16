"""GeoTIFF, Surfer's binary grids and NetCDF, of which only the part that is needed is unpacked."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError, brief, import_extra
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.gis.crs import DEGREES
from windray.formats.netcdf import opened
from windray.formats.rasters.grid import FileGrid
from windray.formats.units import LENGTH
from windray.formats.wording import listed

# By a file's first bytes. GDAL gets no other driver, since some would fetch what a file names.
GDAL_DRIVERS = {
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "GTiff"),
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
}
NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_X, _Y = (
    re.compile(r"x|lon\w*|east\w*", re.IGNORECASE),
    re.compile(r"y|lat\w*|north\w*", re.IGNORECASE),
)


@contextlib.contextmanager
def gdal_grid(path: Path, data: bytes, band: Node | None) -> Iterator[FileGrid]:
    rasterio = import_extra("rasterio", path)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(data) as memory,
            memory.open(driver=GDAL_DRIVERS[data[:4]]) as file,
        ):
            if file.count > 1 and not band:
                raise InputError(
                    f"{path}: this has {file.count} bands; beside its name, write for example "
                    "`band: 1`"
                )
            index, place = band.integer(1, file.count) if band else 1, file.transform
            if place.is_identity or place.b or place.d:
                raise InputError(f"{path}: this grid is rotated, or does not say where it lies")

            def read(rows: slice, columns: slice) -> Floats:
                part = file.read(
                    index,
                    window=((rows.start, rows.stop), (columns.start, columns.stop)),
                    masked=True,
                )
                return np.asarray(
                    part.astype(float).filled(np.nan) * file.scales[index - 1]
                    + file.offsets[index - 1]
                )

            xs, ys = (
                place.c + place.a * (np.arange(file.width) + 0.5),
                place.f + place.e * (np.arange(file.height) + 0.5),
            )
            yield FileGrid(
                xs, ys, read, file.crs.to_string() if file.crs else None, file.units[index - 1]
            )
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path}: this grid is damaged ({brief(error.__cause__ or error)})"
        ) from None


@contextlib.contextmanager
def netcdf_grid(path: Path, context: ReadContext, name: Node | None) -> Iterator[FileGrid]:
    with opened(path, context) as dataset:
        known = dataset.variables
        maps = [
            key
            for key, each in known.items()
            if each.ndim == 2 and set(each.dimensions) <= set(known)
        ]
        if not name and len(maps) != 1:
            raise InputError(
                f"{path}: one variable must be a map over x and y; of {listed(known)}, {len(maps)} "
                "are. "
                + f"Beside its name, write for example `variable: {next(iter(maps), '')}`"
                * bool(maps)
            )
        variable = known[name.choice(maps) if name else maps[0]]
        first, second = variable.dimensions
        is_turned = bool(_X.fullmatch(first) and _Y.fullmatch(second))
        if not (is_turned or (_Y.fullmatch(first) and _X.fullmatch(second))):
            raise InputError(
                f"{path}: {first} and {second} must be x and y, or longitude and latitude"
            )
        x, y = (known[each] for each in ((first, second) if is_turned else (second, first)))
        in_degrees = x.name.lower().startswith("lon") or "degree" in getattr(x, "units", "")
        mapping = known.get(getattr(variable, "grid_mapping", None))
        crs = (
            DEGREES
            if in_degrees
            else getattr(mapping, "crs_wkt", getattr(mapping, "spatial_ref", None))
        )

        def read(rows: slice, columns: slice) -> Floats:
            part = variable[columns, rows].T if is_turned else variable[rows, columns]
            return np.asarray(np.ma.filled(part.astype(float), np.nan))

        xs, ys = (_axis(each, path, is_length=not crs) for each in (x, y))
        yield FileGrid(
            xs - 360 * (in_degrees and xs.min() >= 180),
            ys,
            read,
            crs,
            getattr(variable, "units", None),
        )


def _axis(variable: Any, path: Path, is_length: bool) -> Floats:
    values, unit = np.asarray(variable[...], float), getattr(variable, "units", "")
    if (factor := LENGTH.factor_of(unit) if unit and is_length else 1) is None:
        raise InputError(f"{path}: {variable.name} is in {unit!r}, but must be in {LENGTH.advice}")
    even = np.linspace(values[0], values[-1], len(values)) if len(values) > 1 else values
    if len(values) < 2 or not np.abs(values - even).max() < 0.1 * abs(even[1] - even[0]):
        raise InputError(f"{path}: {variable.name} must be two or more values, evenly spaced")
    return factor * even
