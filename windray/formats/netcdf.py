"""NetCDF files as the plain data that windIO writes in YAML."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from windray.core.errors import InputError, import_extra
from windray.formats.context import ReadContext

_MOST_NUMBERS = 50_000_000


@contextlib.contextmanager
def opened(path: Path, context: ReadContext) -> Iterator[Any]:
    """From memory, since the library would take some names of files for addresses."""
    netcdf, data = import_extra("netCDF4", path), context.data(path)
    try:
        dataset = netcdf.Dataset("memory", memory=data)
    except OSError:
        raise InputError(f"{path}: this is not a NetCDF file") from None
    with dataset:
        yield dataset


def read_netcdf(path: Path, context: ReadContext) -> dict[str, Any]:
    """Each variable has `data`, `dims` and perhaps `units`."""
    with opened(path, context) as dataset:
        if sum(each.size for each in dataset.variables.values()) > _MOST_NUMBERS:
            raise InputError(f"{path}: this holds over {_MOST_NUMBERS:,} numbers, the limit")
        return {
            name: {
                "data": np.ma.asarray(each[...]).tolist(),
                "dims": list(each.dimensions),
                "units": getattr(each, "units", None),
            }
            for name, each in dataset.variables.items()
        }
