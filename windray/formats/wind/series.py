"""Tables with a row for each record or case: time series, and roses in their long form."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, TimeSeries
from windray.formats import units
from windray.formats.tables.cells import is_date, is_gap, is_number
from windray.formats.tables.columns import Column
from windray.formats.tables.table import Table, describe
from windray.formats.wind.choice import WindColumns, choose_columns
from windray.formats.wind.distributions import binned, from_components, rose
from windray.formats.wind.gaps import direction_gaps, speed_gaps
from windray.formats.wind.hints import note_unused_columns, providers_unit
from windray.formats.wind.labels import compass_point, direction_of, speed_of, unit_text
from windray.formats.wind.times import months_and_hours
from windray.formats.wind.vocabulary import COUNT, FREQUENCY, HEIGHT, SECTOR, TIME
from windray.formats.wording import counted

_CALM = 0.5  # a speed at which a direction means nothing
_LEAST_ROSE_ROWS = 8
_NO_WEIGHTS = "none"


def read_records(table: Table, target: float) -> Climate:
    """Takes the columns that were measured nearest to the `target` height."""
    wind, weights = choose_columns(table, target), _weight_column(table)
    level = level_column(table) if wind.height is None else None
    table.load(wind.first, wind.second, weights, level)
    height = keep_nearest_level(table, level, target) if level else wind.height
    note_unused_columns(table)
    speeds, directions = (
        _from_components(table, wind)
        if wind.are_components
        else (_speeds(table, wind.first), read_directions(table, wind.second))
    )
    whole = ~np.isnan(speeds) & (~np.isnan(directions) | (speeds < _CALM))
    if not whole.any():
        raise table.error(0, "no record has both a speed and a direction")
    table.require(
        ~(whole & ((directions < -180) | (directions > 360))), "the direction is not 0 to 360"
    )
    _check_angles(table, wind, directions[whole])
    if weights and weights.meaning is COUNT and not _could_count(weights, speeds, directions):
        table.note(
            f"{weights} is not taken for weights, since the rows are no rose's; if it is, "
            f"{table.advice(f'frequency: {weights.index + 1}')}"
        )
        weights = None
    if weights:
        climate = _weighted(table, weights, speeds, directions)
    else:
        _refuse_unnamed_weights(table, speeds, directions)
        gaps = int((~whole).sum())
        if gaps:
            table.note(f"{gaps} of {len(whole)} records are gaps, left out")
        origin = f"a time series of {counted(len(whole), 'record')} with {counted(gaps, 'gap')}"
        climate = Climate(binned(speeds[whole], directions[whole]), origin=origin)
        if table.context.wants_records and (times := months_and_hours(table)):
            records = TimeSeries(speeds[whole], directions[whole], times[0][whole], times[1][whole])
            climate = replace(climate, records=records)
    return replace(climate, height=height, origin=f"{climate.origin}; {table.understanding()}")


def read_directions(table: Table, column: Column) -> Floats:
    """In degrees from which the wind comes, and NaN for gaps and calms."""
    unit = table.unit(column, "direction_unit")
    is_numeric = not any(compass_point(cell) is not None for cell in table.sampled(column))
    factor = unit.factor if unit and is_numeric else 1.0
    towards = (
        re.search(r"\b(to|towards?|going)\b(?! (\d|(true )?north))", column.words)
        and "from" not in column.words
    )
    use = describe(
        "the direction to which it blows" if towards else "direction", unit if factor != 1 else None
    )
    values = table.numbers(column, use, _direction_of)
    if column.meaning is SECTOR and not unit:
        values = numbered_sectors(table, values)
    degrees = values * factor + 180 * bool(towards)
    gaps = direction_gaps(values * factor) | (direction_gaps(values) if factor != 1 else False)
    return np.where(gaps, np.nan, degrees % 360 if towards or 1 < factor != 10 else degrees)


def numbered_sectors(table: Table, values: Floats) -> Floats:
    """Degrees for sectors that are counted from 0 or 1. Any other values are left alone."""
    numbers = np.unique(values[~np.isnan(values)])
    if not (4 <= len(numbers) <= 72 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()):
        return values
    table.note(
        f"the {len(numbers)} sectors are taken to go clockwise, "
        f"with number {numbers[0]:g} centred on north"
    )
    return np.asarray((values - numbers[0]) * 360 / len(numbers))


def level_column(table: Table) -> Column | None:
    """The column that gives each row's height, if there is one."""
    return levels[0] if len(levels := table.all(HEIGHT)) == 1 else None


def keep_nearest_level(table: Table, column: Column, target: float) -> float | None:
    heights = table.values(column, "height", "height_unit")
    nearest = float(heights[np.abs(heights - target).argmin()])
    table.keep(heights == nearest)
    return nearest if nearest > 0 else None


def _speeds(table: Table, column: Column, *, signed: bool = False) -> Floats:
    stated = table.unit(column, "speed_unit") or providers_unit(table, column)
    unit, name = (
        stated or units.SPEED.own,
        column.meaning.name if signed and column.meaning else "speed",
    )
    use = describe(name, unit, column.height) + " (not stated)" * (stated is None)
    values = table.numbers(column, use, _speed_of)
    speeds = np.where(speed_gaps(values, unit.factor, signed=signed), np.nan, unit.factor * values)
    if not signed:
        table.require(~(speeds < 0), "the speed is negative")
    return speeds


def _from_components(table: Table, wind: WindColumns) -> tuple[Floats, Floats]:
    return from_components(
        *(_speeds(table, each, signed=True) for each in (wind.first, wind.second))
    )


def _weight_column(table: Table) -> Column | None:
    if (node := table.option("frequency")) and str(node.value).lower() == _NO_WEIGHTS:
        return None
    if named := table.named("frequency", FREQUENCY):
        return named
    shares = [
        each
        for each in table.columns
        if each.meaning in (TIME, None)
        and "%" in each.title
        and each.words in ("", "time", "of time")
    ]
    found = table.all(FREQUENCY) or shares or table.all(COUNT)
    if not _has_times(table, shares):
        return table.only(found, "frequency")
    for column in table.all(FREQUENCY):
        table.note(
            f"{column} is not taken for weights, since the rows have times; if it is, "
            f"{table.advice(f'frequency: {column.index + 1}')}"
        )
    return None


def _has_times(table: Table, but: Sequence[Column] = ()) -> bool:
    """A month or an hour alone may be the class of a rose, whose weights then still hold."""
    times = [
        each
        for each in table.all(TIME)
        if each not in but and each.words not in ("month", "hour", "year")
    ]
    return bool(times) or any(map(is_date, table.sample[0].cells))


def _weighted(table: Table, column: Column, speeds: Floats, directions: Floats) -> Climate:
    weights = table.numbers(column, "frequency")
    table.require(weights >= 0, "the frequency is negative")
    used = weights > 0
    table.require(~(used & np.isnan(speeds)), "the speed is missing")
    table.require(~(used & np.isnan(directions) & ~(speeds < _CALM)), "the direction is missing")
    known = ~np.isnan(speeds)
    sectors = len(np.unique(directions[known]))
    if sectors == known.sum() > 3 and len(np.unique(speeds[known])) > 1:
        table.note(
            "each direction has a single speed; if those are means, the energy will be wrong, "
            "and Weibull A and k are needed"
        )
    climate = rose(speeds[known], directions[known], weights[known], table.text, table.context)
    return replace(climate, origin=f"a rose of {counted(len(speeds), 'case')}")


def _are_distinct(speeds: Floats, directions: Floats) -> bool:
    return len(np.unique(speeds + 1j * (directions % 361))) == len(speeds)


def _fill_a_grid(speeds: Floats, directions: Floats) -> bool:
    """Rows that go through every speed and direction in turn were never measured so."""
    cases = len(np.unique(speeds)) * len(np.unique(directions))
    return 2 * len(speeds) >= cases and _are_distinct(speeds, directions)


def _could_count(column: Column, speeds: Floats, directions: Floats) -> bool:
    """A lone letter needs more proof: P may as well be power or pressure."""
    return (_fill_a_grid if len(column.words) == 1 else _are_distinct)(speeds, directions)


def _refuse_unnamed_weights(table: Table, speeds: Floats, directions: Floats) -> None:
    if table.option("frequency") or _has_times(table) or len(speeds) < _LEAST_ROSE_ROWS:
        return
    if _fill_a_grid(speeds, directions):
        for column in table.unused():
            if all(map(is_number, table.sampled(column))):
                raise table.header_error(
                    f"the rows look like the cases of a rose, and {column} like their weights; "
                    f"{table.advice(f'frequency: {column.index + 1}')}, "
                    f"or `frequency: {_NO_WEIGHTS}`"
                )


def _check_angles(table: Table, wind: WindColumns, degrees: Floats) -> None:
    """Wind that always comes from just east of north is likelier in another unit."""
    if wind.are_components or not np.nanmax(np.abs(degrees), initial=0) <= 36:
        return
    if len(np.unique(degrees)) >= _LEAST_ROSE_ROWS and not table.unit(
        wind.second, "direction_unit"
    ):
        likely = "radians" if np.nanmax(np.abs(degrees)) < 6.3 else "tens of degrees"
        raise table.header_error(
            f"no direction in {wind.second} is above 36, so they may not be degrees; "
            f"{table.advice(f'direction_unit: {likely}')}, or `direction_unit: degrees`"
        )


def _speed_of(cell: str) -> float | None:
    return math.nan if is_gap(cell) else None if unit_text(cell) else speed_of(cell)


def _direction_of(cell: str) -> float | None:
    return (
        math.nan
        if is_gap(cell) or cell.upper() in ("VRB", "VAR", "VARIABLE")
        else direction_of(cell)
    )
