"""Weibull sectors that vary over the site: WAsP's .wrg and .rsf."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windray.core.arrays import Floats
from windray.core.climate import Climate, Weibull
from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.tables.rows import COMMENT
from windray.formats.text import Text
from windray.formats.wasp_rows import leading_numbers
from windray.formats.wording import counted

_WRG_NAME = 10
_WRG_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)  # x, y, z, height, A, k, power and sectors
_WRG_SECTOR_WIDTHS = (4, 4, 5)
_WRG_UNITS = np.array([[1000], [10], [100]])  # of frequency, A and k
_MOST_NODES = 4_000_000
_SCATTERED_NODES = 300  # a side, of the grid onto which scattered points are put


def read_wrg(text: Text, context: ReadContext) -> Climate:
    lines = _lines(text)
    # A spreadsheet may have put a title above it.
    first = next(
        (i for i, (_, line) in enumerate(lines[:5]) if len(leading_numbers(line.split())) == 5), 0
    )
    header, lines = (
        leading_numbers(lines[first][1].split()) if len(lines) > 1 else [],
        lines[first + 1 :],
    )
    if (
        len(header) != 5
        or not lines
        or not (min(header[:2]) >= 1 and math.prod(header[:2]) <= _MOST_NODES)
    ):
        raise text.error(1, "a grid begins with its columns, rows, least x, least y and cell size")
    size, south_west, pitch = np.array(header[:2], int), (header[2], header[3]), header[4] or 1
    numbers, table = _points(text, lines)
    _require(
        text,
        numbers,
        table[:, 3] == table[0, 3],
        "this point's height differs from the first point's",
    )
    place = (table[:, :2] - south_west) / pitch * (size > 1)
    off = (np.abs(place - place.round()) > 0.1) | (place < -0.1) | (place > size - 0.9)
    _require(text, numbers, ~off.any(axis=1), "this point is off the grid")
    nodes = _nodes(_parameters(text, numbers, table), place, size, text, context)
    origin = f"a resource grid of {size[0]} by {size[1]} nodes, {pitch:g} m apart"
    return _climate(nodes, south_west, pitch, table[0, 3], origin)


def read_rsf(text: Text, context: ReadContext, target: float) -> Climate:
    """The points of a .wrg with no header: one, a grid of them, or the places of turbines."""
    lines = [
        (number, line) for number, line in _lines(text) if len(line.split()) > len(_WRG_WIDTHS)
    ]
    if not lines:
        raise InputError(f"{text.path}: there is no point in this file")
    numbers, table = _points(text, lines)
    height = table[np.abs(table[:, 3] - target).argmin(), 3]
    numbers, table = numbers[table[:, 3] == height], table[table[:, 3] == height]
    values, points = _parameters(text, numbers, table), table[:, :2]
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    origin = f"the resource at {counted(len(points), 'point')}"
    if not extent.any():
        return _climate(
            _nodes(values, np.zeros_like(points), np.ones(2, int), text, context),
            (0.0, 0.0),
            1.0,
            height,
            origin,
        )
    pitch = float(min(np.diff(np.unique(axis)).min(initial=np.inf) for axis in points.T))
    place = (points - low) / pitch
    size = np.rint(place.max(axis=0)).astype(int) + 1
    if (
        np.abs(place - place.round()).max() < 0.1
        and size.min() > 1
        and math.prod(size.tolist()) <= min(4 * len(points), _MOST_NODES)
    ):
        return _climate(
            _nodes(values, place, size, text, context),
            tuple(low),
            pitch,
            height,
            f"{origin}, {pitch:g} m apart",
        )
    context.note(
        f"{text.path}: the points form no grid, so each place takes the nearest one's wind"
    )
    margin = extent.max() / 4
    pitch = float(extent.max() + 2 * margin) / _SCATTERED_NODES
    axes = (
        np.arange(start - margin, start + span + margin + pitch, pitch)
        for start, span in zip(low, extent, strict=True)
    )
    from scipy.spatial import KDTree

    windy = ~np.isnan(values[:, 0, 0])
    nearest = KDTree(points[windy]).query(np.stack(np.meshgrid(*axes), axis=-1))[1]
    return _climate(values[windy][nearest], tuple(low - margin), pitch, height, origin)


def _lines(text: Text) -> list[tuple[int, str]]:
    lines = enumerate(text.content.split("\n"), 1)
    return [(n, line) for n, line in lines if line.strip("\x1a \t") and not COMMENT.match(line)]


def _points(text: Text, lines: Sequence[tuple[int, str]]) -> tuple[NDArray[np.intp], Floats]:
    """Their lines, and their numbers."""
    rows, numbers = [_wrg_row(text, *line) for line in lines], np.array([n for n, _ in lines])
    alike = np.array([len(row) == len(rows[0]) for row in rows])
    _require(text, numbers, alike, "the number of sectors differs from the first point's")
    return numbers, np.array(rows)


def _parameters(text: Text, numbers: NDArray[np.intp], table: Floats) -> Floats:
    """Indexed [point, parameter, sector]. A point with no wind has NaN."""
    values = table[:, 8:].reshape(len(table), -1, 3).transpose(0, 2, 1) / _WRG_UNITS
    windy = values[:, 0] > 0
    wrong = (values[:, 0] < 0) | (windy & (values[:, 1:].min(axis=1) <= 0))
    _require(text, numbers, ~wrong.any(axis=1), "this point is without a Weibull A or k")
    _require(
        text,
        numbers,
        ~(windy & (values[:, 1:].max(axis=1) > 100)).any(axis=1),
        "A or k is over 100",
    )
    values[:, 1:] = np.where(windy[:, None], values[:, 1:], np.maximum(table[:, 4:6, None], 1))
    if not (known := windy.any(axis=1)).any():
        raise InputError(f"{text.path}: no point has any wind")
    values[known, 0] /= values[known, 0].sum(axis=1, keepdims=True)
    values[~known] = np.nan
    return np.asarray(values)


def _nodes(
    values: Floats, place: Floats, size: NDArray[np.intp], text: Text, context: ReadContext
) -> Floats:
    nodes, known = np.full((*size[::-1], *values.shape[1:]), np.nan), ~np.isnan(values[:, 0, 0])
    column, row = place[known].round().astype(int).T
    nodes[row, column] = values[known]
    return _filled(nodes, text, context)


def _climate(
    nodes: Floats, south_west: tuple[float, float], pitch: float, height: float, origin: str
) -> Climate:
    sectors = np.arange(nodes.shape[3]) * 360 / nodes.shape[3]
    origin = f"{origin}, with {counted(len(sectors), 'Weibull sector')}"
    return Climate(Weibull(sectors, nodes, south_west, pitch), float(height) or None, origin=origin)


def _require(text: Text, numbers: NDArray[np.intp], valid: ArrayLike, cause: str) -> None:
    for number in numbers[np.logical_not(valid)]:
        raise text.error(int(number), cause)


def _wrg_row(text: Text, number: int, line: str) -> list[float]:
    """By the fixed columns, or else counted from the right, as a name may hold spaces."""
    count, spare = divmod(
        len(line.rstrip()) - _WRG_NAME - sum(_WRG_WIDTHS), sum(_WRG_SECTOR_WIDTHS)
    )
    ends = list(accumulate([_WRG_NAME, *_WRG_WIDTHS, *_WRG_SECTOR_WIDTHS * count]))
    cells, words = [line[begin:end] for begin, end in pairwise(ends)], line.split()
    readings = [cells] * (count > 0 and not spare and not any(cell.endswith(" ") for cell in cells))
    most = (len(words) - len(_WRG_WIDTHS)) // 3
    readings += [
        words[-3 * sectors - len(_WRG_WIDTHS) :] for sectors in (most, most - 1) if sectors > 0
    ]
    for reading in readings:
        row = leading_numbers(reading)
        if len(row) == len(reading) == len(_WRG_WIDTHS) + 3 * row[len(_WRG_WIDTHS) - 1]:
            return row
    raise text.error(
        number, "a point has x, y, z, height, A, k, power, sectors, and 3 numbers for each"
    )


def _filled(nodes: Floats, text: Text, context: ReadContext) -> Floats:
    """Grids are often computed only inside a mask."""
    missing = np.isnan(nodes[:, :, 0, 0])
    if not missing.any():
        return nodes
    from scipy.ndimage import distance_transform_edt

    context.note(
        f"{text.path}: {missing.sum()} of {missing.size} nodes are missing, "
        "and take the nearest one's wind"
    )
    return np.asarray(nodes[tuple(distance_transform_edt(missing, None, False, True))])


def format_wrg(grid: Weibull, ground: Floats, height: float, overall: Floats) -> str:
    """`overall` has each node's A, k and power density over all sectors, indexed [y, x, figure]."""
    rows, columns, _, sectors = grid.nodes.shape
    (west, south), whole = (
        grid.south_west,
        np.rint(grid.nodes * _WRG_UNITS).astype(int).clip(0, 9999),
    )
    whole[:, :, 1:] = whole[:, :, 1:].clip(min=1)
    lines = [f"{columns} {rows} {west:.1f} {south:.1f} {grid.pitch:g}"]
    for row, column in np.ndindex(rows, columns):
        scale, shape, density = overall[row, column]
        x, y = west + column * grid.pitch, south + row * grid.pitch
        place = f"{x:10.1f}{y:10.1f}{ground[row, column]:8.1f}"
        figures = f"{height:5.4g}{scale:5.1f}{shape:6.2f}{density:15.1f}{sectors:3}"
        by_sector = "".join(f"{a:4}{b:4}{c:5}" for a, b, c in whole[row, column].T.tolist())
        lines.append(f"{'GridPoint':{_WRG_NAME}}{place}{figures}{by_sector}")
    return "\n".join(lines) + "\n"
