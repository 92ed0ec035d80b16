"""Wind climates in WAsP's text formats: .tab, MASCOT's .mwt, and .wrg."""

import math
import re
from itertools import accumulate, pairwise

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Histogram, Weibull
from windray.core.errors import InputError
from windray.formats.text import Text

_WRG_NAME = 10
_WRG_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)  # x, y, z, height, A, k, power and sectors
_WRG_SECTOR_WIDTHS = (4, 4, 5)
_WRG_UNITS = np.array([[1000], [10], [100]])  # of frequency, A and k
_MOST_NODES = 4_000_000


def numbered_rows(text: Text) -> list[tuple[int, list[float]]]:
    """Each line that is not blank, with the numbers that it begins with."""
    rows = []
    for number, line in enumerate(text.content.split("\n"), 1):
        if re.search(r"\d,\d", line) and re.match(r"\s*[-+\d,]+[ \t;]+[-+\d]", line):
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # decimal commas
        if words := re.sub(r'[,;|"\x1a]', " ", line).split():
            rows.append((number, _leading_numbers(words)))
    return rows


def read_tab(text: Text, notes: list[str]) -> Climate:
    rows = [row for row in numbered_rows(text) if row[0] > 1]
    while rows and not rows[0][1]:  # a title may run on
        rows.pop(0)
    while rows and not rows[-1][1]:
        rows.pop()
    return _histogram(text, rows, notes)


def read_mwt(text: Text, notes: list[str]) -> Climate:
    """The first block, which is the total. Years, months and hours follow it."""
    if not (found := re.search(r"^\s*&DATA\b", text.content, re.IGNORECASE | re.MULTILINE)):
        raise InputError(f"{text.path}: there is no line &DATA")
    marker = text.content.count("\n", 0, found.end()) + 1
    rows = [row for row in numbered_rows(text) if row[0] > marker]
    while rows and len(rows[0][1]) < 3:
        rows.pop(0)
    ends = (i for i in range(3, len(rows)) if len(rows[i][1]) < 3)
    return _histogram(text, rows[: next(ends, len(rows))], notes)


def _histogram(text: Text, rows: list[tuple[int, list[float]]], notes: list[str]) -> Climate:
    if len(rows) < 4:
        raise InputError(f"{text.path}: the file ends before its first speed class")
    for (line, row), names in zip(
        rows, ("latitude, longitude and height", "sectors, speed factor and offset"), strict=False
    ):
        if len(row) < 3:
            raise text.error(line, f"three numbers are needed here: {names}")
    height, (count, factor, offset, *_) = rows[0][1][2], rows[1][1]
    if count % 1 or not 1 <= count <= 360 or factor <= 0:
        raise text.error(rows[1][0], "sectors must be 1 to 360, and the speed factor above 0")
    for i, (line, row) in enumerate(rows[2:]):
        if len(row) != count + (i > 0) or min(row) < 0:
            raise text.error(line, f"{count + (i > 0):g} numbers from 0 up are needed here")
    frequencies, classes = np.array(rows[2][1]), np.array([row for _, row in rows[3:]])
    edges, shares = np.append(0, factor * classes[:, 0]), classes[:, 1:].T
    for i in np.flatnonzero(np.diff(edges)[1:] <= 0).tolist():
        raise text.error(rows[4 + i][0], "the upper edges of the speed classes must rise")
    totals = shares.sum(axis=1, keepdims=True)
    if not frequencies.any() or (frequencies[totals[:, 0] == 0] > 0).any():
        raise text.error(rows[2][0], "a sector has a frequency but no speeds, or none has either")
    if (np.abs(totals[totals > 0] / 1000 - 1) > 0.02).any():
        notes.append(f"{text.path}: a sector's shares do not add up to 1000, and are scaled to")
    shares *= normalised(frequencies, text, notes)[:, None] / np.where(totals, totals, 1)
    sectors = offset + np.arange(count) * 360 / count
    return Climate(Histogram(sectors, (edges[:-1] + edges[1:]) / 2, shares), height or None)


def normalised(frequencies: Floats, text: Text, notes: list[str]) -> Floats:
    total = float(frequencies.sum())
    if not total > 0:
        raise InputError(f"{text.path}: all the frequencies are 0")
    if all(abs(total / whole - 1) > 0.02 for whole in (1, 100, 1000, 8760)):
        notes.append(f"{text.path}: the frequencies add up to {total:g}, and are scaled to a year")
    return frequencies / total


def read_wrg(text: Text, notes: list[str]) -> Climate:
    lines = [
        (n, line) for n, line in enumerate(text.content.split("\n"), 1) if line.strip("\x1a \t")
    ]
    header = _leading_numbers(lines[0][1].split()) if len(lines) > 1 else []
    if len(header) != 5 or not (min(header[:2]) >= 1 and math.prod(header[:2]) <= _MOST_NODES):
        raise text.error(1, "a grid begins with its columns, rows, least x, least y and cell size")
    size, south_west, pitch = np.array(header[:2], int), (header[2], header[3]), header[4] or 1
    rows = [_wrg_row(text, *line) for line in lines[1:]]
    for (line, _), row in zip(lines[1:], rows, strict=True):
        if len(row) != len(rows[0]) or row[3] != rows[0][3]:
            raise text.error(
                line, "the height or the number of sectors differs from the first point's"
            )
    table = np.array(rows)
    place = (table[:, :2] - south_west) / pitch * (size > 1)
    values = table[:, 8:].reshape(len(table), -1, 3).transpose(0, 2, 1) / _WRG_UNITS
    windy = values[:, 0] > 0
    for wrong, cause in (
        (
            (np.abs(place - place.round()) > 0.1) | (place < -0.1) | (place > size - 0.9),
            "off the grid",
        ),
        (
            (values[:, 0] < 0) | (windy & (values[:, 1:].min(axis=1) <= 0)),
            "without a Weibull A or k",
        ),
    ):
        for i in np.flatnonzero(wrong.any(axis=1)):
            raise text.error(lines[1 + i][0], f"this point is {cause}")
    values[:, 1:] = np.where(windy[:, None], values[:, 1:], np.maximum(table[:, 4:6, None], 1))
    known = windy.any(axis=1)
    values[known, 0] /= values[known, 0].sum(axis=1, keepdims=True)
    nodes = np.full((*size[::-1], *values.shape[1:]), np.nan)
    column, row_index = place[known].round().astype(int).T
    nodes[row_index, column] = values[known]
    sectors = np.arange(values.shape[2]) * 360 / values.shape[2]
    return Climate(
        Weibull(sectors, _filled(nodes, text, notes), south_west, pitch), rows[0][3] or None
    )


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
        row = _leading_numbers(reading)
        if len(row) == len(reading) == len(_WRG_WIDTHS) + 3 * row[len(_WRG_WIDTHS) - 1]:
            return row
    raise text.error(
        number, "a point has x, y, z, height, A, k, power, sectors, and 3 numbers for each"
    )


def _filled(nodes: Floats, text: Text, notes: list[str]) -> Floats:
    """Grids are often computed only inside a mask."""
    missing = np.isnan(nodes[:, :, 0, 0])
    if missing.all():
        raise InputError(f"{text.path}: no point has any wind")
    if not missing.any():
        return nodes
    from scipy.ndimage import distance_transform_edt

    notes.append(
        f"{text.path}: {missing.sum()} of {missing.size} nodes are missing, "
        "and take the nearest one's wind"
    )
    return np.asarray(nodes[tuple(distance_transform_edt(missing, None, False, True))])


def _leading_numbers(words: list[str]) -> list[float]:
    numbers = []
    for word in words:
        try:
            number = float(word)
        except ValueError:
            break
        if not math.isfinite(number):
            break
        numbers.append(number)
    return numbers
