"""ESRI's and Surfer's grids in text."""

import math
import re
from collections.abc import Sequence

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.formats.rasters.grid import MOST_NODES, FileGrid
from windray.formats.text import Text

TOKYO_DATUM = "EPSG:4301"

_SURFER_BLANK = 1.7e38
_ESRI_KEYS = (
    *("ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter"),
    *("cellsize", "dx", "dy", "nodata_value"),
)


def is_esri(text: Text) -> bool:
    return text.content.lstrip()[:20].lower().startswith(_ESRI_KEYS[:-3])


def read_esri(text: Text) -> FileGrid:
    """Rows run from the north."""
    header, lines = dict[str, float](), text.content.split("\n")
    first = 0
    for first, line in enumerate(lines):
        if not (words := line.split()):
            continue
        if not words[0][0].isalpha() or words[0].lower() == "nan":
            break
        if (key := words[0].lower()) not in _ESRI_KEYS or len(words) != 2 or key in header:
            raise text.error(
                first + 1,
                f"this is no line of an ESRI grid's header, which has {', '.join(_ESRI_KEYS)}, "
                "once each",
            )
        header[key] = float(numbers(text, [words[1]], first)[0])
    axes = []
    for axis, count in (("x", "ncols"), ("y", "nrows")):
        step = header.get(f"d{axis}", header.get("cellsize", math.nan))
        start = header.get(f"{axis}llcenter", header.get(f"{axis}llcorner", math.nan) + step / 2)
        if not (count in header and 0 < step < math.inf and math.isfinite(start)):
            raise text.error(1, f"the header needs {count}, {axis}llcorner and a cellsize above 0")
        axes.append((start, step, header[count]))
    values = body(text, lines, first, header["ncols"], header["nrows"])[::-1]
    values[values == header.get("nodata_value", -9999)] = np.nan
    xs, ys = (start + step * np.arange(count) for start, step, count in axes)
    return FileGrid.of(xs, ys, values)


def read_surfer(text: Text) -> FileGrid:
    """Rows run from the south."""
    lines = text.content.lstrip().split("\n")
    header = numbers(text, lines[1:5], 1)
    if len(header) != 8 or not (header[2] < header[3] and header[4] < header[5]):
        raise text.error(
            2, "four lines must follow: the counts, and the rising ranges of x, y and z"
        )
    values = body(text, lines, 5, header[0], header[1])
    values[values >= _SURFER_BLANK] = np.nan
    rows, columns = values.shape
    return FileGrid.of(
        np.linspace(header[2], header[3], columns), np.linspace(header[4], header[5], rows), values
    )


def body(text: Text, lines: list[str], first: int, columns: float, rows: float) -> Floats:
    if not (columns >= 2 and rows >= 2 and columns % 1 == rows % 1 == 0):
        raise text.error(
            1, f"a grid of {columns:g} by {rows:g} nodes is no map; it needs 2 by 2 or more"
        )
    if columns * rows > MOST_NODES:
        raise text.error(
            1, f"this has {columns * rows:,.0f} nodes, but the limit is {MOST_NODES:,}; crop it"
        )
    if len(values := numbers(text, lines[first:], first)) != columns * rows:
        raise text.error(
            first + 1,
            f"there are {len(values):,} values, but the header says {columns:g} by {rows:g}",
        )
    return values.reshape(int(rows), int(columns))


def numbers(text: Text, lines: Sequence[str], first: int) -> Floats:
    """All on these lines, of which the first has that index in the file."""
    found = [np.empty(0)]
    for number, line in enumerate(lines, first + 1):
        try:
            found.append(np.array(words := line.replace("\x1a", " ").split(), float))
        except ValueError:
            raise text.error(number, f"this is not all numbers: {' '.join(words)[:40]!r}") from None
        if np.isinf(found[-1]).any():
            raise text.error(number, "a number is infinite")
    return np.concatenate(found)


def read_mascot(text: Text) -> FileGrid:
    """MASCOT's .mmp: rows from the south, in degrees of the Tokyo datum."""
    lines = text.content.split("\n")
    if (
        first := next((i for i, line in enumerate(lines) if "--DATA--" in line.upper()), None)
    ) is None:
        raise InputError(f"{text.path}: there is no line --DATA--")
    if "lon-lat" not in lines[0].lower():
        raise text.error(1, "only a map in longitude and latitude is known: <MASCOT_MAP lon-lat>")
    entries = dict(
        re.findall(
            r"(\w+)\s*=\s*((?:[-+]?[\d.]+(?:[eE][-+]?\d+)?[ \t]*)+)",
            "\n".join(lines[1:first]).lower(),
        )
    )
    axes = []
    for base, short in (("base_longitude", "lon"), ("base_latitude", "lat")):
        start, step, count = (
            numbers(text, [entries.get(key, "")], 1) for key in (base, f"d_{short}", f"n_{short}")
        )
        if not (len(start) in (1, 2) and len(step) == len(count) == 1 and step[0] > 0):
            raise text.error(
                2,
                f"the header needs {base} in degrees and minutes, d_{short} in minutes, and "
                f"n_{short}",
            )
        axes.append(
            (start[0] + math.copysign(start[1:].sum() / 60, start[0]), step[0] / 60, count[0])
        )
    values = body(
        text, [line.replace(",", " ") for line in lines], first + 1, axes[0][2], axes[1][2]
    )
    xs, ys = (start + step * np.arange(count) for start, step, count in axes)
    return FileGrid.of(xs, ys, values, TOKYO_DATUM)
