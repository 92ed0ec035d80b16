"""Turns the rows of a header into columns."""

import itertools
import re
from collections.abc import Sequence

from windray.formats.context import ReadContext
from windray.formats.tables.cells import is_date
from windray.formats.tables.columns import Column, Vocabulary, is_unit_row, read_column
from windray.formats.tables.structure import Row, Structure
from windray.formats.text import Text


def columns_of(
    structure: Structure, vocabulary: Vocabulary, text: Text, context: ReadContext
) -> list[Column]:
    separator, width, preamble, header, sample, _ = structure
    if not header:
        length = max((row.length for row in sample if len(row.cells) <= width), default=width)
        return [Column(i) for i in range(length)]
    names, *others = (_aligned(row.cells, structure) for row in header)
    cause = f"there are {len(names)} names for {width} columns"
    if separator == " " and len(names) != width:
        raise text.error(header[0].line, f"{cause}; give each one name, with no space in it")
    if len(names) < sample[0].length:
        context.note(f"{text.path}: {cause}; they are taken for the first")
    others = [_bracketed(cells) if is_unit_row(cells) else cells for cells in others]
    columns = []
    for i in range(max(width, len(names))):
        parts = [cells[i] for cells in (names, *others) if i < len(cells) and cells[i]]
        legend = _legend(parts[0], preamble) if parts else ""
        columns.append(read_column(i, " ".join(parts), legend, vocabulary))
    return columns


def _aligned(names: list[str], structure: Structure) -> list[str]:
    """One name may stand for a date and a time, and R leaves its row numbers without any."""
    first = structure.sample[0]
    if len(names) == structure.width - 1:
        for i, pair in enumerate(itertools.pairwise(first.cells)):
            if structure.separator == " " and all(map(is_date, pair)):
                return [*names[: i + 1], "", *names[i + 1 :]]
        if first.text.startswith('"1"'):
            return ["", *names]
    return names


def _bracketed(units: list[str]) -> list[str]:
    return [f"({unit.strip('()[]')})" if unit else "" for unit in units]


def _legend(name: str, preamble: Sequence[Row]) -> str:
    """From a line such as "FH : mean wind speed (in 0.1 m/s)"."""
    pattern = re.compile(rf"\s*{re.escape(name)}(?:\s*[:=]|\s\s)\s*(.*[a-z].*)")
    return next((match[1] for row in preamble if (match := pattern.match(row.text))), "")
