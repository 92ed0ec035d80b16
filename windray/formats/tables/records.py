"""The cells below a header. Only the columns that are asked for are kept, so that size is cheap."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

from windray.formats.context import ReadContext
from windray.formats.tables.cells import decimal_marks, doubtful_mark, is_date, is_number
from windray.formats.tables.columns import Column
from windray.formats.tables.regular import regular_rows
from windray.formats.tables.rows import COMMENT, chunks, numbered_lines, split
from windray.formats.tables.structure import Structure
from windray.formats.text import Text

TOTAL = re.compile(
    r"(grand )?totals?:?|all( sectors)?|sum|overall|omni\w*|mean|average|合計|全体", re.I
)

_REMARK = re.compile(r"[^\W\d]{2,}[ :]+[^\W\d]|[^\W\d]{3,}\W*$|[^\W\d]{2,}:|[-=*_]{3}")
_SAMPLED = 2000  # cells at each end, which show how numbers are written

_Part: TypeAlias = tuple[Iterable[int], list[list[str]]]  # some records' lines, and their columns


class Records:
    def __init__(self, text: Text, structure: Structure, width: int, context: ReadContext) -> None:
        self.lines: Sequence[int] = ()
        self.cells: dict[int, list[str]] = {}  # by column
        self._text, self._structure, self._width, self._context = text, structure, width, context

    def read(self, indices: Sequence[int]) -> None:
        lines, columns = array("i"), [list[str]() for _ in indices]
        for line, chunk in chunks(self._text.content):
            numbers, parts = self._at_once(line, chunk, indices) or self._row_by_row(
                line, chunk, indices
            )
            lines.extend(numbers)
            for column, part in zip(columns, parts, strict=True):
                column += part
        if not lines:
            raise self._text.error(
                self._structure.sample[0].line, "there is no record in this table"
            )
        self.lines = lines
        self.cells |= zip(indices, columns, strict=True)

    def thousands_mark(self, column: Column) -> str:
        """The mark of thousands in cells such as 1,200, or none if they have decimals."""
        cells, separator = self.cells[column.index], self._structure.separator
        some = [cell.strip() for cell in (*cells[:_SAMPLED], *cells[-_SAMPLED:])]
        decimal = self._decimal_marks | decimal_marks(some)
        for mark in sorted(set(filter(None, map(doubtful_mark, some))) - decimal):
            if decimal and not any(re.match(r"[+-]?\d{4}", cell) for cell in some):
                self._note(f"in {column}, {mark!r} is taken to mark thousands")
                return mark
            is_usual = mark == ("," if separator == ";" else ".")
            has_whole = any(cell.lstrip("+-").isdigit() for cell in some)
            if decimal or (not is_usual and (has_whole or separator == ",")):
                row = next(i for i, cell in enumerate(cells) if doubtful_mark(cell.strip()) == mark)
                cause = f"{cells[row].strip()} is ambiguous; write numbers with no thousands mark"
                raise self._text.error(self.lines[row], cause)
        return ""

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks({cell for row in self._structure.sample[:200] for cell in row.cells})

    def _at_once(self, line: int, chunk: str, indices: Sequence[int]) -> _Part | None:
        """Only if every line is plainly a record."""
        if line < self._structure.sample[0].line:
            return None
        if not (rows := regular_rows(chunk, self._structure.separator, self._width)):
            return None
        firsts = set(map(str.strip, rows.firsts_without_digit())) - self._usual_firsts
        if not all(is_date(cell) or is_number(cell) for cell in firsts):
            return None
        return range(line, line + len(rows.starts)), [rows.column(i) for i in indices]

    @cached_property
    def _usual_firsts(self) -> set[str]:
        """Words with which many records begin, such as a station's name."""
        counts = Counter(row.cells[0] for row in self._structure.sample if row.has_data)
        return {
            cell
            for cell, count in counts.items()
            if cell and count > 9 and not TOTAL.fullmatch(cell)
        }

    def _row_by_row(self, line: int, chunk: str, indices: Sequence[int]) -> _Part:
        first, separator = self._structure.sample[0].line, self._structure.separator
        rows = {}
        for number, text in numbered_lines(chunk, line, separator):
            cells = split(text, separator) if number >= first else []
            if cells and (len(cells) != self._width or not cells[0][:1].isdigit()):
                cells = self._unusual(number, text, cells)
            if cells:
                rows[number] = cells
        return rows.keys(), [[cells[i] for cells in rows.values()] for i in indices]

    def _unusual(self, number: int, line: str, cells: list[str]) -> list[str]:
        """The cells of a record that is short or begins with a word, and none of any other row."""
        cells, spaced = [cell.strip() for cell in cells], self._structure.separator == " "
        filled = [cell for cell in cells if cell]
        if (
            not filled
            or COMMENT.match(line)
            or any(cells == row.cells for row in self._structure.header)
        ):
            return []
        if TOTAL.fullmatch(filled[0]):
            self._note("rows of totals are left out")
            return []
        if self._is_remark(line, cells):
            self._note("lines of text among or below the records are left out")
            return []
        if any(cells[self._width :]):
            raise self._text.error(
                number, f"there are {len(cells)} values, but {self._width} columns"
            )
        if spaced and 1 < len(cells) < self._width:
            return [""] * self._width  # which of its values is missing cannot be told
        return cells + [""] * (self._width - len(cells))

    def _is_remark(self, line: str, cells: list[str]) -> bool:
        """A title or a source, not a turbine's name whose coordinates are missing."""
        if self._structure.separator == " ":
            is_record = len(cells) == self._width and any(map(is_number, cells))
        else:
            is_record = any(cells[1:]) and (len(cells) == self._width or any(map(is_number, cells)))
        has_names = not any(
            is_number(row.cells[0]) or is_date(row.cells[0]) for row in self._structure.sample[:3]
        )
        if is_record or (
            has_names
            and len(cells) == self._width
            and len(cells[0].split()) < 3
            and ":" not in cells[0]
        ):
            return False
        return _REMARK.match(line.strip('" ,;\t')) is not None

    def _note(self, message: str) -> None:
        self._context.note(f"{self._text.path}: {message}")
