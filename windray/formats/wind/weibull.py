"""Tables with a frequency and Weibull parameters for each sector."""

import csv
import io
import math

import numpy as np

from windray.core.climate import Climate, Weibull, evenly_spaced
from windray.formats.tables.cells import is_gap
from windray.formats.tables.columns import meaning_of
from windray.formats.tables.table import Table
from windray.formats.text import Text
from windray.formats.wind.choice import nearest_column
from windray.formats.wind.distributions import normalised
from windray.formats.wind.series import (
    keep_nearest_level,
    level_column,
    numbered_sectors,
    read_directions,
)
from windray.formats.wind.vocabulary import (
    ANGLE,
    COUNT,
    DIRECTION,
    FREQUENCY,
    SCALE,
    SECTOR,
    SHAPE,
    SPEED,
    WIND,
)
from windray.formats.wording import counted


def is_weibull(table: Table) -> bool:
    if table.option("A") or table.option("k"):
        return True
    has_scale = table.all(SCALE) or table.all(SPEED)
    return bool(
        table.all(SHAPE)
        and has_scale
        and (table.all(FREQUENCY) or table.all(COUNT) or table.option("frequency"))
    )


def read_weibull(table: Table, target: float) -> Climate:
    direction = table.find("direction", DIRECTION, ANGLE, SECTOR)
    frequency = table.find("frequency", FREQUENCY, COUNT)
    scale = table.named("A", SCALE) or nearest_column(table, table.all(SCALE), target, "A")
    mean = None if scale else table.find("speed", SPEED)
    size = scale or mean
    shape = table.named("k", SHAPE) or nearest_column(
        table, table.all(SHAPE), (size and size.height) or target, "k"
    )
    if not (direction and frequency and size and shape):
        raise table.header_error("Weibull sectors need columns for direction, frequency, A and k")
    level = level_column(table) if size.height is None else None
    table.load(direction, frequency, size, shape, level)
    height = keep_nearest_level(table, level, target) if level else size.height
    sectors = numbered_sectors(table, read_directions(table, direction))
    table.require(np.abs(sectors) <= 360, "the direction is not 0 to 360")
    frequencies = table.numbers(frequency, "frequency")
    table.require(frequencies >= 0, "the frequency is negative")
    scales = table.values(size, "A" if scale else "mean speed", "speed_unit", _blank)
    shapes = table.numbers(shape, "k", _blank)
    usable = (scales > 0) & (scales < 50) & (shapes > 0.1) & (shapes < 50)
    table.require(
        usable | (frequencies == 0), "Weibull A and k must be numbers above 0 and under 50"
    )
    if not evenly_spaced(sectors):
        raise table.error(0, "the directions must be degrees that go evenly round, each given once")
    order = np.argsort(sectors % 360)  # so that the rows' order cannot change a sum's last digit
    scales, shapes = (np.where(usable, each, 1)[order] for each in (scales, shapes))
    if mean:
        scales /= [math.gamma(1 + 1 / each) for each in shapes]
    nodes = np.array(
        [[[normalised(frequencies[order], table.text, table.context), scales, shapes]]]
    )
    origin = f"{counted(len(sectors), 'Weibull sector')}; {table.understanding()}"
    return Climate(Weibull(sectors[order] % 360, nodes), height, origin=origin)


def upright(table: Table) -> Text | None:
    """The same table with a row for each sector, if it has a column for each, as WAsP prints it."""
    rows = [row.cells[: table.width] for row in (*table.header[:1], *table.sample)]
    if len(rows) > 10 or not {SCALE, SHAPE} <= {meaning_of(cells[0], WIND) for cells in rows}:
        return None
    file = io.StringIO()
    columns = [[cells[i] if i < len(cells) else "" for cells in rows] for i in range(table.width)]
    columns[0][0] = columns[0][0] or "direction"
    csv.writer(file, delimiter="\t", lineterminator="\n").writerows(columns)
    return Text(table.text.path, "\n".join([*table.notes, file.getvalue()]))


def _blank(cell: str) -> float | None:
    """A sector from which no wind comes may have no parameters."""
    return 0.0 if is_gap(cell) else None
