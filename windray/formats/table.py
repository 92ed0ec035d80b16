"""Tables as people save them: split by commas, semicolons, tabs or spaces, under titles."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import zip_longest

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.formats.text import Text

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_WORD = re.compile(
    r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?'
)  # a unit in brackets stays with its name
_COMMENT = re.compile(r"^\s*#(?![A-Z/0]+[!?]|N/A)[# ]*")  # not a spreadsheet's #DIV/0!
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # its mark may be for thousands
_TAIL, _HEAD = 20, 60  # the lines that show the separator, and that may hold the header


class Table:
    def __init__(self, text: Text) -> None:
        self.text = text
        lines = [(n, line) for n, line in enumerate(text.content.split("\n"), 1) if line.strip()]
        commented = {n for n, line in lines if _COMMENT.match(line)}
        split = _splitter([line for n, line in lines if n not in commented][-_TAIL:])
        rows = [(n, split(_COMMENT.sub("", line).rstrip("\x1a"))) for n, line in lines]
        rows = [(n, [cell.strip(' "') for cell in cells]) for n, cells in rows]
        rows = [(n, cells) for n, cells in rows if any(cells)]
        data = [(n, cells) for n, cells in rows if n not in commented and _has_number(cells)]
        if not data:
            raise InputError(f"{text.path}: there are no numbers in this file")
        self.width = Counter(len(cells) for _, cells in data[-_TAIL:]).most_common(1)[0][0]
        # Notes with numbers in them may come before the header, but not between it and the data.
        headers = [
            n
            for n, cells in rows[:_HEAD]
            if n < data[-1][0] and n not in commented and self._is_header(cells)
        ]
        full = [n for n, cells in data if len(cells) >= self.width]
        after = headers[0] if headers and sum(n < headers[0] for n in full) <= 1 else 0
        first = next(n for n in (full if not after else (n for n, _ in data)) if n > after)
        self.rows = [(n, cells) for n, cells in rows if n >= first and n not in commented]
        self._above = [cells for n, cells in rows if n < first and not _has_number(cells)]
        self.names: list[str] = []  # of the columns, once `find` has recognised them

    def find(self, wanted: Mapping[str, str], unwanted: str = "$^") -> dict[str, int] | None:
        """The column that matches each pattern, if all do. A header may have several rows."""
        for height in range(1, min(len(self._above), 4) + 1):
            stacked = zip_longest(*self._above[-height:], fillvalue="")
            names = [re.sub(r"[\W_]+", " ", " ".join(parts).lower()).strip() for parts in stacked]
            usable = [(i, name) for i, name in enumerate(names) if not re.search(unwanted, name)]
            found = {
                role: [i for i, name in usable if re.search(pattern, name)]
                for role, pattern in wanted.items()
            }
            if not all(found.values()):
                continue
            for role, columns in found.items():
                if len(columns) > 1:
                    listed = " and ".join(f"{i + 1} ({names[i]})" for i in columns)
                    raise self.error(0, f"columns {listed} could each be the {role}")
            self.names = names
            return {role: columns[0] for role, columns in found.items()}
        return None

    def named(self, name: str) -> int | None:
        found = (cells.index(name) for cells in self._above[::-1] if name in cells)
        return next(found, None)

    @property
    def has_header(self) -> bool:
        return any(map(self._is_header, self._above))

    def column(self, index: int, other: Callable[[str], float | None] = lambda _: None) -> Floats:
        """`other` gives the value of a cell that is no number, if it has one."""
        values = np.empty(len(self.rows))
        for row, (_, cells) in enumerate(self.rows):
            if any(cells[max(self.width, len(self.names)) :]):
                raise self.error(row, f"there are {len(cells)} values, but {self.width} columns")
            cell = cells[index] if index < len(cells) else ""
            value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else other(cell)
            if (grouped := _GROUPED.fullmatch(cell)) and self._decimal_marks - {grouped[1]}:
                raise self.error(row, f"{cell} is ambiguous; write numbers with no thousands mark")
            if value is None or math.isinf(value):
                cause = f"{cell[:40]!r} is not a number" if cell else "a value is missing"
                raise self.error(row, f"in column {index + 1}, {cause}")
            values[row] = value
        return values

    def require(self, valid: object, cause: str) -> None:
        """Names the first row for which the array is false."""
        for row in np.flatnonzero(np.logical_not(np.asarray(valid))):
            raise self.error(int(row), cause)

    def error(self, row: int, cause: str) -> InputError:
        return self.text.error(self.rows[row][0], cause)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those in numbers that cannot be read another way."""
        cells = (cell for _, cells in self.rows[:_HEAD] for cell in cells)
        plain = (cell for cell in cells if _NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell))
        return {mark for cell in plain for mark in ".," if mark in cell}

    def _is_header(self, cells: list[str]) -> bool:
        return sum(map(bool, cells)) >= 2 and not _has_number(cells)


def _has_number(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell) for cell in cells)


def _splitter(lines: list[str]) -> Callable[[str], list[str]]:
    for mark in "\t;,":
        if 2 * sum(mark in line.strip() for line in lines) > len(lines):
            return lambda line: _split(line, mark)
    return _WORD.findall


def _split(line: str, mark: str) -> list[str]:
    try:
        quoted = '"' in line
        return (
            next(csv.reader([line], delimiter=mark, skipinitialspace=True))
            if quoted
            else line.split(mark)
        )
    except csv.Error:
        return line.split(mark)
