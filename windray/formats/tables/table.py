"""A table's columns, found by their titles or named by the user, and their values in our units."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.tables.cells import parse_number
from windray.formats.tables.columns import Column, Meaning, Vocabulary, is_unit, meaning_of
from windray.formats.tables.extract import unwrapped, without_later_tables
from windray.formats.tables.header import columns_of
from windray.formats.tables.records import Records
from windray.formats.tables.structure import find_structure
from windray.formats.text import Text
from windray.formats.units import ANGLE, LENGTH, POWER, SPEED, Dimension, Unit
from windray.formats.wording import advice_on, listed

Other: TypeAlias = Callable[[str], float | None]  # the value of a cell that is no number, if any

_PROSE_UNITS = {SPEED: "", POWER: "", ANGLE: "", LENGTH: "unit|coordinate"}  # and on which lines


class Table:
    """`options` is the input's mapping for this file, and `keys` are those that it may hold."""

    def __init__(
        self,
        text: Text,
        vocabulary: Vocabulary,
        context: ReadContext,
        options: Node | None,
        keys: Collection[str],
    ) -> None:
        def score(cells: Sequence[str]) -> int:
            return sum(
                meaning_of(cell, vocabulary) is not None
                for cell in cells
                if cell and not is_unit(cell)
            )

        text = without_later_tables(unwrapped(text), context)
        self.text, self.context = text, context
        self._options = options
        self._keys = keys if options else ()
        structure = find_structure(text, score)
        self.header, self.sample = structure.header, structure.sample
        self.notes = [row.text for row in (*structure.preamble, *structure.footnotes)]
        self.columns = columns_of(structure, vocabulary, text, context)
        self._records = Records(text, structure, self.width, context)
        self._kept: NDArray[np.intp] | None = None  # of the rows, if not all
        self._used: dict[int, str] = {}  # what each was used for

    @property
    def width(self) -> int:
        return len(self.columns)

    def option(self, key: str) -> Node | None:
        return self._options.get(key) if self._options else None

    def all(self, meaning: Meaning) -> list[Column]:
        return [column for column in self.columns if column.meaning is meaning]

    def named(self, key: str, meaning: Meaning) -> Column | None:
        """The column that the option `key` names. It keeps its own unit and height."""
        if (node := self.option(key)) is None:
            return None
        index = (
            node.integer(1, self.width) - 1
            if type(node.value) is int
            else self._index(str(node.value), node)
        )
        self.columns[index] = replace(self.columns[index], meaning=meaning)
        return self.columns[index]

    def find(self, key: str, *meanings: Meaning) -> Column | None:
        """The named column, or else the only one with the first of these meanings that any has."""
        if column := self.named(key, meanings[0]):
            return column
        return self.only(next(filter(None, map(self.all, meanings)), []), key)

    def only(self, columns: Sequence[Column], key: str) -> Column | None:
        if len(columns) > 1:
            names = listed(f"{each.index + 1} ({each.title})" for each in columns)
            raise self.header_error(
                f"columns {names} could each be the {key}; "
                f"{self.advice(f'{key}: {columns[0].index + 1}')}"
            )
        return next(iter(columns), None)

    def advice(self, option: str) -> str:
        return advice_on(option, can_be_given=option.partition(":")[0] in self._keys)

    def use_first_row_as_header(self) -> None:
        """For a header that holds numbers, and so has been taken for a record."""
        self.notes += [row.text for row in self.header]
        self.header[:] = [self.sample.pop(0)]  # in place, since the records share both lists
        cells = self.header[0].cells
        self.columns = [Column(i, "".join(cells[i : i + 1])) for i in range(self.width)]

    def use_first_row_as_heights(self) -> None:
        cells = self.sample.pop(0).cells
        self.columns = [
            replace(each, height=parse_number("".join(cells[i : i + 1]), ""))
            for i, each in enumerate(self.columns)
        ]

    def load(self, *columns: Column | None) -> None:
        """Reads these together, which is faster than one by one."""
        wanted = {column.index for column in columns if column}
        where = self.option("where")
        conditions = (
            {self._index(key, node): node for key, node in where.entries()} if where else {}
        )
        is_first = not self._records.lines
        if missing := sorted((wanted | conditions.keys()) - self._records.cells.keys()):
            self._records.read(missing)
        for index, node in conditions.items() if is_first else ():
            cells = self.words(self.columns[index], f"only {node.value}")
            matching = {cell: matches(cell, node) for cell in set(cells)}
            if not any(matching.values()):
                raise node.error(f"no row has this value; there are {listed(dict.fromkeys(cells))}")
            self.keep(np.array([matching[cell] for cell in cells]))

    def keep(self, rows: NDArray[np.bool_]) -> None:
        self._kept = np.flatnonzero(rows) if self._kept is None else self._kept[rows]

    def words(self, column: Column, use: str | None = None) -> list[str]:
        return [cell.strip() for cell in self._raw(column, use)]

    def numbers(self, column: Column, use: str | None, other: Other = lambda _: None) -> Floats:
        """As they are written, but for percent signs."""
        cells = self._raw(column, use)
        thousands = self._records.thousands_mark(column)
        with contextlib.suppress(ValueError):
            if (
                not thousands
                and np.isfinite(values := np.array(cells, float)).all()
                and "_" not in "".join(cells)
            ):
                return values
        known: dict[str, float] = {}
        for cell in dict.fromkeys(cells):
            value = parse_number(word := cell.strip(), thousands)
            value = other(word) if value is None else value
            if value is None or math.isinf(value):
                cause = f"{word[:40]!r} is not a number" if word else "a value is missing"
                raise self.error(cells.index(cell), f"in column {column.index + 1}, {cause}")
            known[cell] = value
        return np.fromiter(map(known.__getitem__, cells), float, len(cells))

    def values(
        self, column: Column, use: str, unit_key: str, other: Other = lambda _: None
    ) -> Floats:
        """In windray's own unit."""
        unit = self.unit(column, unit_key)
        values = self.numbers(column, describe(use, unit), other)
        signed = any(cell.endswith("%") for cell in self.sampled(column))
        return values * unit.factor if unit and not signed else values

    def unit(self, column: Column, key: str) -> Unit | None:
        """What the column or the option `key` states, or else another column or a note."""
        assert column.meaning
        dimension, node = column.meaning.dimension, self.option(key)
        assert dimension
        stated, unknown = column.stated_unit(dimension)
        if node:
            if (given := dimension.parse(str(node.value))) is None:
                raise node.error(f"this is no unit that windray knows; it knows {dimension.advice}")
            if stated and not math.isclose(stated.factor, given.factor):
                raise node.error(f"{column} of {self.text.path} says that it is in {stated.name}")
            return given
        if unknown:
            raise self.header_error(
                f"{column} is in {unknown!r}, but the {column.meaning.name} must be in "
                f"{dimension.advice}; if that is no unit, "
                f"{self.advice(f'{key}: {dimension.own.name or 1}')}"
            )
        return (
            stated
            or self._unit_beside(column, dimension)
            or self._unit_in_notes(column, dimension, key)
        )

    def sampled(self, column: Column) -> list[str]:
        """Some of its first and last cells, whatever `where` says."""
        return [row.cells[column.index] for row in self.sample if column.index < len(row.cells)]

    def unused(self) -> list[Column]:
        return [
            each
            for each in self.columns
            if each.index not in self._used and any(self.sampled(each))
        ]

    def understanding(self) -> str:
        uses = [f"{self.columns[i]} as {use}" for i, use in self._used.items()]
        unused = self.unused()
        return ", ".join(uses) + f"; not used: {listed(unused)}" * bool(unused)

    def lines(self) -> NDArray[np.int64]:
        lines = np.asarray(self._records.lines, np.int64)
        return lines if self._kept is None else lines[self._kept]

    def note(self, message: str) -> None:
        self.context.note(f"{self.text.path}: {message}")

    def require(self, valid: object, cause: str) -> None:
        """Names the first row for which the array is false."""
        for row in np.flatnonzero(np.logical_not(np.asarray(valid))):
            raise self.error(int(row), cause)

    def error(self, row: int, cause: str) -> InputError:
        return self.text.error(int(self.lines()[row]), cause)

    def header_error(self, cause: str) -> InputError:
        return self.text.error((self.header or self.sample)[0].line, cause)

    def _index(self, name: str, node: Node) -> int:
        def plain(text: str) -> str:
            return " ".join(unicodedata.normalize("NFKC", text).lower().split())

        for titles in ([each.title for each in self.columns], *(row.cells for row in self.header)):
            found = [i for i, title in enumerate(titles) if plain(title) == plain(name)]
            if len(found) > 1:
                raise node.error(f"{self.text.path} has several columns {name}; give a number")
            if found and len(titles) >= self.width:
                return found[0]
        for column in self.columns:  # without its unit
            if plain(re.sub(r"[(\[].*", "", column.title)) == plain(name):
                return column.index
        raise node.error(f"{self.text.path} has no column {name}; it has {listed(self.columns)}")

    def _unit_beside(self, column: Column, dimension: Dimension) -> Unit | None:
        """From a column of units."""
        for each in self.columns:
            if re.search(r"\bunits?$", each.words) and any(
                map(dimension.parse, set(self.sampled(each)))
            ):
                cells = set(self.words(each, "unit")) - {""}
                if len(found := set(map(dimension.parse, cells))) > 1:
                    raise self.header_error(
                        f"{each} gives {column} in {listed(sorted(cells))}, but one unit is needed"
                    )
                return next(iter(found), None)
        return None

    def _unit_in_notes(self, column: Column, dimension: Dimension, key: str) -> Unit | None:
        if dimension not in _PROSE_UNITS:
            return None
        lines = (line for line in self.notes if re.search(_PROSE_UNITS[dimension], line, re.I))
        found = {
            round(unit.factor, 9): (unit, line.strip(' ,;\t"'))
            for line in lines
            for part in re.split(r"[,;\t]| and | to | from ", line)
            if (unit := dimension.in_prose(part, after_numbers=dimension is SPEED))
        }
        if len(found) > 1:
            units = [unit.name for unit, _ in found.values()]
            raise self.header_error(
                f"{column} states no unit, and the file's notes speak of {' and '.join(units)}; "
                + self.advice(f"{key}: {units[0]}")
            )
        for unit, line in found.values():
            if unit.factor != 1:
                self.note(f"{column} is taken in {unit.name}, since a note says {line[:60]!r}")
            return unit
        return None

    def _raw(self, column: Column, use: str | None) -> list[str]:
        if column.index not in self._records.cells:
            self.load(column)
        if use:
            self._used[column.index] = use
        cells = self._records.cells[column.index]
        return cells if self._kept is None else [cells[i] for i in self._kept.tolist()]


def describe(use: str, unit: Unit | None, height: float | None = None) -> str:
    return (
        use
        + (f" in {unit.name}" if unit and unit.name else "")
        + (f" at {height:g} m" if height else "")
    )


def matches(value: object, wanted: Node) -> bool:
    """Whether a cell or attribute has the value, or one of the values, that `where` asks for."""
    for each in wanted.items():
        ours, theirs = (parse_number(str(text), "") for text in (value, each.value))
        if str(value).lower() == str(each.value).lower() or (ours is not None and ours == theirs):
            return True
    return False
