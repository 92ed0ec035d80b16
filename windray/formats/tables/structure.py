"""Finds a table's parts: the notes above it, the rows of its header, and its first record."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from windray.core.errors import InputError
from windray.formats.tables.cells import is_date, is_gap, is_number
from windray.formats.tables.columns import height_in, is_unit, is_unit_row
from windray.formats.tables.rows import COMMENT, chunks, numbered_lines, separator_of, split
from windray.formats.text import Text

_HEAD_LINES = 2000  # loggers write several hundred before their header
_TAIL_CHARACTERS, _TAIL_RECORDS = 2**18, 20
_MOST_HEADER_ROWS = 4


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    is_comment: bool

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def length(self) -> int:
        """Without the empty cells with which a spreadsheet pads it."""
        return max((i for i, cell in enumerate(self.cells, 1) if cell), default=0)

    @property
    def has_data(self) -> bool:
        return any(is_number(cell) or is_date(cell) for cell in self.cells)


class Structure(NamedTuple):
    separator: str
    width: int
    preamble: list[Row]
    header: list[Row]  # the row of names first
    sample: list[Row]  # the first records, and the last
    footnotes: list[Row]


def find_structure(text: Text, score: Callable[[Sequence[str]], int]) -> Structure:
    """`score` counts the names that are known in a row, which tells the header from a title."""
    last_lines = text.content[-_TAIL_CHARACTERS:].replace("\x1a", "").split("\n")
    last_lines = last_lines[len(text.content) > _TAIL_CHARACTERS :]
    separator = separator_of([line for line in last_lines if line.strip()][-10 * _TAIL_RECORDS :])
    tail = (_row(0, line, separator) for line in reversed(last_lines))
    records = (row for row in tail if not row.is_comment and row.has_data)
    last = list(itertools.islice(records, _TAIL_RECORDS))
    if not last:
        raise InputError(f"{text.path}: there are no numbers in this file")
    wide = [row for row in last if row.filled > 1] or last
    width = Counter(len(row.cells) for row in wide).most_common(1)[0][0]
    last = [row for row in last if len(row.cells) == width]
    lines = (
        each
        for first, chunk in chunks(text.content)
        for each in numbered_lines(chunk, first, separator)
    )
    head = [_row(*line, separator, width) for line in itertools.islice(lines, _HEAD_LINES)]
    head = [row for row in head if row.filled]
    header, start = _header(head, _record_test(last), width, score)
    if not header:
        length = Counter(row.length for row in last).most_common(1)[0][0]
        full = (i for i, row in enumerate(head) if row.has_data and row.length >= length)
        start = next((i for i in full if not head[i].is_comment), len(head))
    sample = [row for row in head[start:] if not row.is_comment]
    if not sample:
        raise InputError(f"{text.path}: no table begins in the first {_HEAD_LINES} lines")
    preamble = [row for row in head[:start] if row not in header]
    tail = (_row(0, line, separator) for line in reversed(last_lines) if line.strip())
    footnotes = list(itertools.takewhile(lambda row: row.is_comment or not row.has_data, tail))
    if text.content.count("\n", 0, 2**24) >= _HEAD_LINES:
        sample += last
    return Structure(separator, width, preamble, header, sample, footnotes)


def _row(line: int, text: str, separator: str, width: int = 0) -> Row:
    comment = COMMENT.match(text)
    text = text[comment.end() :] if comment else text
    cells = split(text, separator)
    if separator == " " and len(cells) > width:  # names of several words, set apart by more space
        apart = re.split(r"\s{2,}", text.strip())
        cells = apart if len(apart) == width else cells
    return Row(line, text, [cell.strip() for cell in cells], bool(comment))


def _kind_of(cell: str) -> str | None:
    if is_gap(cell):
        return None
    if is_number(cell):
        return "number"
    return "date" if is_date(cell) else "word"


def _record_test(last: Sequence[Row]) -> Callable[[Row], bool]:
    """A record has numbers and dates where the last ones have them."""

    columns = zip(*(map(_kind_of, row.cells) for row in last), strict=True)
    usual = [Counter(filter(None, each)).most_common(1) for each in columns]
    kinds = [each[0][0] if each else "word" for each in usual]
    least = (min(row.length for row in last) + 1) // 2

    def is_record(row: Row) -> bool:
        pairs = zip(kinds, map(_kind_of, row.cells), strict=False)
        alike = all(wanted == "word" or found in (wanted, None) for wanted, found in pairs)
        return (
            alike
            and not row.is_comment
            and row.has_data
            and max(least, min(2, len(kinds))) <= row.length <= len(kinds)
        )

    return is_record


def _header(
    head: list[Row],
    is_record: Callable[[Row], bool],
    width: int,
    score: Callable[[Sequence[str]], int],
) -> tuple[list[Row], int]:
    """Its rows, and the place in `head` of the row after it."""

    def is_words(row: Row) -> bool:
        faulty = all(is_gap(cell) or cell.startswith("#") for cell in row.cells)
        has_no_units = set(row.cells) <= {"-", ""} or row.cells[0] == "-"
        return row.is_comment or not (row.has_data or (faulty and not has_no_units))

    def could_name(row: Row) -> bool:
        if row.has_data or row.filled < 2 or not is_words(row):
            return False
        known = score(row.cells)
        if row.is_comment:
            return len(row.cells) == width and known > 1
        return known > 1 or row.length >= min(width, max(width - 1, 3))

    records = itertools.islice((i for i, row in enumerate(head) if is_record(row)), 2)
    # A note with numbers in it can look like a record, but then no header comes before it.
    for first in [*records] or [len(head)]:
        if candidates := [i for i in range(first) if could_name(head[i])]:
            break
    else:
        return [], 0
    begin = end = candidates[-1]
    while begin and is_words(head[begin - 1]):
        begin -= 1
    while end < len(head) and is_words(head[end]):
        end += 1
    near = [i for i in candidates if i >= begin][-_MOST_HEADER_ROWS:]
    place = max(
        near, key=lambda i: (not head[i].is_comment, score(head[i].cells), head[i].filled, i)
    )
    names = head[place]
    others = [row for row in head[place + 1 : end] if _continues(row, names, width)]
    above = [row for row in head[max(begin, place - 1) : place] if _qualifies(row, names)]
    return [names, *others[: _MOST_HEADER_ROWS - 1], *above], end


def _continues(row: Row, names: Row, width: int) -> bool:
    """Whether a row below the names belongs to them, and is no remark."""
    if row.is_comment:
        return len(row.cells) == width and (names.is_comment or is_unit_row(row.cells))
    return row.length > 1


def _qualifies(row: Row, names: Row) -> bool:
    """Whether a row above the names gives their units or heights, and is no title."""
    return row.length == names.length and all(
        is_unit(cell) or height_in(cell) for cell in row.cells[1:] if cell
    )
