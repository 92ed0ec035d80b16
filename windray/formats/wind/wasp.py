"""Observed wind climates: WAsP's .tab, and MASCOT's .mwt."""

import math
import re
from dataclasses import replace

import numpy as np

from windray.core.climate import Climate, Histogram
from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.text import Text
from windray.formats.wasp_rows import leading_numbers, numbered_rows
from windray.formats.wind.distributions import normalised
from windray.formats.wording import counted

_MOST_TITLE_LINES = 20


def read_tab(text: Text, context: ReadContext) -> Climate:
    rows = numbered_rows(text)
    rows = rows[_first_block(rows, skipping=sum(line == 1 for line, _ in rows[:1])) :]
    while rows and not rows[-1][1]:
        rows.pop()
    return _histogram(text, rows, context)


def read_mwt(text: Text, context: ReadContext) -> Climate:
    """The first block, which is the total. Years, months and hours follow it."""
    if not (found := re.search(r"^\s*&DATA\b", text.content, re.IGNORECASE | re.MULTILINE)):
        raise InputError(f"{text.path}: there is no line &DATA")
    header = _namelist(text.content[: found.start()])
    line, variable = header.get("variable", (0, "probability"))
    if variable.lower() != "probability":
        raise text.error(
            line, f"this is a table of {variable}; only one of probability is a climate"
        )
    if header.get("source_type", (0, ""))[1].lower() == "atlas":
        context.note(
            f"{text.path}: this is an atlas's climate, not a mast's; it is used as it is, "
            "with no regard to the site's terrain"
        )
    marker = text.content.count("\n", 0, found.end()) + 1
    rows = [row for row in numbered_rows(text) if row[0] > marker]
    rows = rows[_first_block(rows, skipping=0) :]
    ends = (
        i for i in range(4, len(rows)) if len(rows[i][1]) < 3 or _begins_block(rows[i + 1 : i + 5])
    )
    climate = _histogram(text, rows[: next(ends, len(rows))], context)
    angles = [
        leading_numbers(header.get(key, (0, ""))[1].replace(",", " ").split())
        for key in ("latitude", "longitude")
    ]
    if not all(angles):
        return climate
    latitude, longitude = (
        math.copysign(sum(abs(part) / 60**i for i, part in enumerate(each)), each[0])
        for each in angles
    )
    return replace(climate, position=(latitude, longitude))


def _namelist(text: str) -> dict[str, tuple[int, str]]:
    """The line and value of each key, as Fortran writes them."""
    entries: dict[str, tuple[int, str]] = {}
    for match in re.finditer(
        r"""(\w+)\s*=\s*(?:'([^']*)'|"([^"]*)"|([-+\d., \t]*\d\b)|(\w*))""", text
    ):
        value = next(each for each in match.groups()[1:] if each is not None)
        entries.setdefault(
            match[1].lower(), (text.count("\n", 0, match.start()) + 1, value.strip())
        )
    return entries


def _first_block(rows: list[tuple[int, list[float]]], skipping: int) -> int:
    """A title is free text, and may begin with numbers, so a block is known by its own lines."""
    whole = (i for i in range(min(len(rows), _MOST_TITLE_LINES)) if _begins_block(rows[i : i + 4]))
    damaged = (i for i in range(skipping, len(rows)) if len(rows[i][1]) >= 3)
    return next(whole, next(damaged, len(rows)))


def _begins_block(rows: list[tuple[int, list[float]]]) -> bool:
    """With the lines for the place, the sectors, their frequencies and the first speed class."""
    sizes = [len(row) for _, row in rows]
    return len(rows) == 4 and min(sizes[:2]) >= 3 and rows[1][1][0] == sizes[2] == sizes[3] - 1


def _histogram(text: Text, rows: list[tuple[int, list[float]]], context: ReadContext) -> Climate:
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
        context.note(f"{text.path}: a sector's shares do not add up to 1000, and are scaled to")
    shares *= normalised(frequencies, text, context)[:, None] / np.where(totals, totals, 1)
    sectors = offset + np.arange(count) * 360 / count
    latitude, longitude = rows[0][1][:2]
    return Climate(
        Histogram(sectors, (edges[:-1] + edges[1:]) / 2, shares),
        height or None,
        position=(latitude, longitude)
        if 0 < abs(latitude) <= 90 and abs(longitude) <= 360
        else None,
        origin=f"{counted(int(count), 'sector')} by {len(classes)} classes of speed"
        + f", times {factor:g}" * (factor != 1),
    )
