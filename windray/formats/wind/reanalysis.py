"""A time series in NetCDF, as ERA5 and other reanalyses come."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate
from windray.core.errors import InputError
from windray.formats.document import Node
from windray.formats.netcdf import opened
from windray.formats.tables.columns import Column, read_column
from windray.formats.wind.distributions import binned, from_components
from windray.formats.wind.vocabulary import DIRECTION, EAST, NORTH, SPEED, WIND
from windray.formats.wording import counted, listed

_MOST_RECORDS = 20_000_000


def read_netcdf_series(path: Path, options: Node, target: float) -> Climate:
    with opened(path, options.context) as dataset:
        variables = list(dataset.variables.values())
        columns = [
            read_column(i, each.name, getattr(each, "long_name", ""), WIND)
            for i, each in enumerate(variables)
        ]
        pairs = [
            (first, second)
            for meanings in ((SPEED, DIRECTION), (EAST, NORTH))
            for first in columns
            for second in columns
            if (first.meaning, second.meaning) == meanings and first.height == second.height
        ]
        if not pairs:
            raise InputError(
                f"{path}: no variables are known as u and v, or as speed and direction; "
                f"there are {listed(dataset.variables)}"
            )
        first, second = min(pairs, key=lambda pair: abs((pair[0].height or math.inf) - target))
        one, other = (
            _series(dataset, variables[each.index], each, options, path) for each in (first, second)
        )
    speeds, directions = (
        from_components(one, other) if first.meaning is EAST else (one, other % 360)
    )
    whole = (speeds >= 0) & (speeds < 99) & ~np.isnan(directions)
    if not whole.any():
        raise InputError(f"{path}: no record has both a speed and a direction")
    origin = (
        f"a time series of {counted(len(whole), 'record')} "
        f"with {counted(int((~whole).sum()), 'gap')}, from {first} and {second}"
    )
    return Climate(binned(speeds[whole], directions[whole]), first.height, origin=origin)


def _series(dataset: Any, variable: Any, column: Column, options: Node, path: Path) -> Floats:
    """At the point that `where` names on each dimension but time."""
    assert column.meaning
    assert column.meaning.dimension
    dimension, stated = column.meaning.dimension, str(getattr(variable, "units", ""))
    if (factor := dimension.factor_of(stated) if stated else 1.0) is None:
        raise InputError(f"{path}: {column} is in {stated!r}, but must be in {dimension.advice}")
    if where := options.get("where"):
        where.only(*variable.dimensions)
    place: list[int | slice] = []
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        axis = (
            np.asarray(dataset[name][:])
            if name in dataset.variables and "time" not in name.lower()
            else np.arange(size)
        )
        if "time" in name.lower() or len(variable.shape) == 1:
            if size > _MOST_RECORDS:
                raise InputError(f"{path}: this has over {_MOST_RECORDS:,} records, the limit")
            place.append(slice(None))
        elif wanted := options.get("where", name):
            margin = np.ptp(axis) / max(size - 1, 1) or 1
            place.append(
                int(np.abs(axis - wanted.number(axis.min() - margin, axis.max() + margin)).argmin())
            )
        elif size > 1:
            raise options.error(
                f"{path} has {size} values of {name}; "
                f"write for example {{file: ..., where: {{{name}: {axis[0]:g}}}}}"
            )
        else:
            place.append(0)
    return np.asarray(factor * np.ma.filled(variable[tuple(place)].astype(float), np.nan)).ravel()
