"""Wind climates in CSV: Weibull sectors, a table of frequencies, or a time series."""

import math
import re

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Histogram, Weibull
from windray.formats.document import Node
from windray.formats.table import Table
from windray.formats.text import Text
from windray.formats.wasp import normalised

_DIRECTION = r"dir|^wd(?![a-z])|^deg|bearing|angle|風向"
_SECTOR = r"^sector|方位"
_SPEED = r"^(?!.*(dir|風向)).*(speed|spd|^ws(?!td)|velocity|^[uv]\b|風速)"
_FREQUENCY = r"freq|prob|^f\b|^p\b|weight|percent|share|頻度"
_SCALE, _SHAPE = r"\b(weibull ?)?[ac]\b|scale|尺度", r"\b(weibull ?)?k\b|shape|形状"
_NOT_MEANS = r"std|\bsd\b|dev|max|\bmin\b(?<!10 min)|minimum|gust|flag|quality|最大|偏差|品質|均質"
_SPEED_UNITS = {r"\bkm h\b|\bk[mp]h\b": 1 / 3.6, r"knot|\bkts?\b": 1852 / 3600, r"\bmph\b": 0.44704}

_COMPASSES = (
    "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW",
    "北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西",
)
_POINTS = {name: 22.5 * i for names in _COMPASSES for i, name in enumerate(names.split())}
_GAPS = {"", "NAN", "NA", "N/A", "#N/A", "NULL", "-", "--", "---", "///", "CALM", "静穏"}
_GAP_SPEED, _GAP_DIRECTION = 99, 999  # or anything beyond
_CALM = 0.5  # a speed at which a direction means nothing
_SERIES_SECTORS = (8, 12, 16, 36)


def read_wind_table(text: Text, choices: Node, notes: list[str]) -> Climate:
    """`choices` may name the columns of a time series."""
    table = Table(text)
    if "speed" in choices or "direction" in choices:
        return _series(
            table, _chosen(table, choices["speed"]), _chosen(table, choices["direction"]), notes
        )
    for direction in (_DIRECTION, _SECTOR):
        sector = {"direction": direction, "frequency": _FREQUENCY}
        if found := table.find(sector | {"scale": _SCALE, "shape": _SHAPE}):
            return _weibull(table, *found.values(), notes=notes)
    series = {"speed": _SPEED, "direction": _DIRECTION}
    if found := table.find(series | {"frequency": _FREQUENCY.replace(r"|^p\b", "")}, _NOT_MEANS):
        return _frequencies(table, *found.values(), notes=notes)
    if found := table.find(series, _NOT_MEANS):
        return _series(table, found["speed"], found["direction"], notes)
    if table.width == 2 and not table.has_header:
        return _series(table, 0, 1, notes)
    raise table.error(
        0,
        "a header is needed above this line: direction, frequency, A and k for Weibull sectors, or "
        "speed and direction for a time series, whose columns `wind` can also name",
    )


def binned(speeds: Floats, directions: Floats) -> Histogram:
    """Records are shared between the two nearest whole speeds, which keeps their mean.

    Directions that were recorded as points of the compass keep their sectors. Records with no
    direction count as calm.
    """
    known = ~np.isnan(directions)
    counts = (n for n in _SERIES_SECTORS if not (directions[known] * n % 360).any())
    count = next(counts, _SERIES_SECTORS[-1])
    sector = np.floor(np.where(known, directions, 0) * count / 360 + 0.5).astype(int) % count
    lower, part = np.divmod(np.where(known, speeds, 0), 1)
    shares = np.zeros((count, int(lower.max()) + 2))
    np.add.at(shares, (sector, lower.astype(int)), 1 - part)
    np.add.at(shares, (sector, lower.astype(int) + 1), part)
    return Histogram(
        np.arange(count) * 360 / count,
        np.arange(shares.shape[1], dtype=float),
        shares / len(speeds),
    )


def evenly_spaced(directions: Floats) -> bool:
    steps = np.diff(np.sort(directions % 360), append=(directions % 360).min() + 360)
    return bool(steps.min() > 0 and np.abs(steps - 360 / len(directions)).max() <= 1)


def _chosen(table: Table, node: Node) -> int:
    if isinstance(node.value, int):
        return node.integer(1, table.width) - 1
    if (column := table.named(str(node.value))) is None:
        raise node.error(f"{table.text.path} has no column {node.value}")
    return column


def _weibull(table: Table, direction: int, *parameters: int, notes: list[str]) -> Climate:
    sectors, (frequency, scale, shape) = (
        _directions(table, direction),
        map(table.column, parameters),
    )
    table.require(frequency >= 0, "the frequency is negative")
    usable = (scale > 0) & (scale < 50) & (shape > 0.1) & (shape < 50)
    table.require(usable | (frequency == 0), "Weibull A and k must be above 0 and under 50")
    if not evenly_spaced(sectors):
        raise table.error(0, "the directions must be degrees that go evenly round, each given once")
    order = np.argsort(sectors % 360)  # so that the rows' order cannot change a sum's last digit
    scale, shape = (np.where(usable, each, 1)[order] for each in (scale, shape))
    nodes = np.array([[[normalised(frequency[order], table.text, notes), scale, shape]]])
    return Climate(Weibull(sectors[order] % 360, nodes))


def _frequencies(
    table: Table, speed: int, direction: int, frequency: int, *, notes: list[str]
) -> Climate:
    given = table.column(frequency)
    sectors, sector = np.unique(_directions(table, direction) % 360, return_inverse=True)
    speeds, column = np.unique(table.column(speed) * _unit(table, speed), return_inverse=True)
    table.require((given >= 0) & (speeds[column] >= 0), "a value is negative")
    shares = np.zeros((len(sectors), len(speeds)))
    np.add.at(shares, (sector, column), given)
    climate = Histogram(sectors, speeds, normalised(shares, table.text, notes))
    return (
        Climate(climate)
        if len(sectors) > 2 and evenly_spaced(sectors)
        else Climate(climate, directions=None)
    )


def _series(table: Table, speed: int, direction: int, notes: list[str]) -> Climate:
    speeds = table.column(speed, _gap)
    directions = table.column(direction, lambda cell: _POINTS.get(cell.upper(), _gap(cell)))
    speeds[np.abs(speeds) >= _GAP_SPEED] = directions[np.abs(directions) >= _GAP_DIRECTION] = np.nan
    table.require(~(speeds < 0), "the speed is negative")
    whole = ~np.isnan(speeds) & (~np.isnan(directions) | (speeds < _CALM))
    table.require(
        ~(whole & ((directions < -180) | (directions > 360))), "the direction is not 0 to 360"
    )
    if not whole.any():
        raise table.error(0, "no record has both a speed and a direction")
    if not whole.all():
        notes.append(
            f"{table.text.path}: {(~whole).sum()} of {len(whole)} records are gaps, left out"
        )
    order = np.argsort(speeds[whole])
    return Climate(binned(_unit(table, speed) * speeds[whole][order], directions[whole][order]))


def _directions(table: Table, column: int) -> Floats:
    directions = table.column(column, lambda cell: _POINTS.get(cell.upper()))
    table.require(np.abs(directions) <= 360, "the direction is not 0 to 360")
    return directions


def _unit(table: Table, column: int) -> float:
    name = table.names[column] if table.names else ""
    return next((unit for pattern, unit in _SPEED_UNITS.items() if re.search(pattern, name)), 1.0)


def _gap(cell: str) -> float | None:
    return math.nan if cell.upper() in _GAPS else None
