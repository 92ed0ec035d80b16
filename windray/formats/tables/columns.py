"""What a column's title says: its meaning, its unit and the height at which it was measured."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from windray.formats.units import ANGLE, FORCE, LENGTH, POWER, SHARE, SPEED, Dimension, Unit

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)[ _]?((?i:met(?:er|re)s?|m|ft|feet))"
    r"(?![a-z/]|IN|[ _.]?s\W*-1|[ _]per\b| /)"
)
_BARE_HEIGHT = re.compile(
    r"(?<![\d.,/])(?<!ch)(?<!ch )(\d{2,3}(?:\.\d+)?)(?![\d.,]| ?(?:min|h\b|'?s\b))"
)
_HEIGHTS = 1.5, 1000  # beyond these a number is something else
_LEAST_BARE_HEIGHT = 10  # below this it is more likely the number of an instrument
_NO_UNIT = re.compile(
    r"\b(avg|average|mean|true|from|to|towards?|hub|height|agl|amsl|asl|at|in|of|net|gross|utm|wgs"
    r"|etrs|local|grid|raw|corrected|measured|electric(al)?|scalar|vector|smp|[nsew]{1,3}|north|south"
    r"|east|west|top|boom|bin|cent(er|re)|mid|min|cw|clockwise|decimal|dd|dms|lidar|sodar|cup|sonic"
    r"|met\w*ical|met|vane|anemometer|sensor|mast|site|model\w*|forecast|obs\w*|sim\w*|ref\w*|era"
    r"|merra|reanalysis|el|active|coeff\w*|free|hourly|daily|final|filtered|clean\w*)\b"
)
_UNKNOWN_UNIT = re.compile(
    r"\b(beaufort|bft|hp|[km]?wh|rpm|furlongs?)\b|\b(m|km|cm|ft|mi|w|kw) ?(/|per\b)|/ ?(m|s|h)\d?\b"
    r"|(?<![a-z])[x*/] ?10+\b"
)
_COORDINATE_SYSTEM = re.compile(
    r"epsg|utm|wgs|etrs|nad ?\d|osgb|jgd|[gm][dg]a|lambert|sweref|easting|northing|\b(rd|bng|gk)\b"
)
_DIMENSIONS = (SPEED, ANGLE, POWER, LENGTH, SHARE, FORCE)


class Meaning(NamedTuple):
    name: str
    pattern: str  # matches the words of a title, in lower case and without brackets
    dimension: Dimension | None = None


Vocabulary: TypeAlias = Sequence[Meaning]  # the first that matches counts


@dataclass(frozen=True)
class Column:
    index: int
    title: str = ""  # with its rows joined, and those that hold units in brackets
    meaning: Meaning | None = None
    height: float | None = None
    legend: str = ""  # what a note above the header says of it

    def __str__(self) -> str:
        return f'"{self.title[:60]}"' if self.title else f"column {self.index + 1}"

    @property
    def words(self) -> str:
        return words_of(self.title)

    def stated_unit(self, dimension: Dimension) -> tuple[Unit | None, str | None]:
        """The unit that it states, and any text that looks like a unit but is none of this kind."""
        title = self.title if _BRACKETS.search(self.title) else f"{self.title} {self.legend}"
        title = _spaced(title if dimension is LENGTH else _HEIGHT.sub(" ", title))
        found, rest = dimension.find(_BRACKETS.sub(" ", title))
        if unknown := _UNKNOWN_UNIT.search(rest):
            return None, unknown[0]
        in_brackets, word = None, None
        for inside in _BRACKETS.findall(title):
            unit, rest = dimension.find(inside)
            in_brackets, rest = in_brackets or unit, _NO_UNIT.sub("", rest).strip(" ,;.-")
            if dimension is ANGLE and "風向" in title and SPEED.parse(inside):
                continue  # Japan's weather agency files the direction under the speed's title
            if dimension is LENGTH and _COORDINATE_SYSTEM.search(inside):
                continue
            is_multiple = unit and re.fullmatch(r"[x*] ?[\d.]+|[\d.]+ ?[x*]?|10\W+\d|1e.*", rest)
            if is_multiple or re.fullmatch(r"%|.*/.*", rest) or _UNKNOWN_UNIT.search(rest):
                return None, inside.strip()
            if re.fullmatch(r"[a-z]{2,}", rest):
                if unit:  # it may scale the unit
                    return None, inside.strip()
                word = inside.strip()
        # A word that we do not know may be a unit, unless other brackets hold one.
        return (None, word) if word and not in_brackets else (in_brackets or found, None)


def read_column(index: int, title: str, legend: str, vocabulary: Vocabulary) -> Column:
    meaning = meaning_of(title, vocabulary) or meaning_of(legend, vocabulary)
    height = height_in(title) or height_in(legend)
    if height is None and (bare := _BARE_HEIGHT.search(_BRACKETS.sub(" ", _spaced(title)))):
        height = float(bare[1]) if _LEAST_BARE_HEIGHT <= float(bare[1]) <= _HEIGHTS[1] else None
    return Column(index, title, meaning, height, legend)


def meaning_of(title: str, vocabulary: Vocabulary) -> Meaning | None:
    """Brackets count only where the rest says nothing, or where they mark a deviation or flag."""
    plain, whole = words_of(_BRACKETS.sub(" ", title)), words_of(title)
    for words in (plain, whole):
        for each in vocabulary:
            if re.search(each.pattern, whole if each is vocabulary[0] else words):
                return each
    return None


def words_of(title: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])", " ", _spaced(title))
    return re.sub(r"\W+", " ", apart).strip()


def height_in(title: str) -> float | None:
    for number, unit in _HEIGHT.findall(title):
        height = float(number.replace(",", ".")) * (LENGTH.factor_of(unit) or 1)
        if _HEIGHTS[0] <= height <= _HEIGHTS[1]:
            return height
    return None


def is_unit(cell: str) -> bool:
    return any(dimension.parse(cell) for dimension in _DIMENSIONS)


def is_unit_row(cells: Sequence[str]) -> bool:
    return any(map(is_unit, cells))


def _spaced(title: str) -> str:
    """In lower case, with the words of camelCase and snake_case apart."""
    title = re.sub(
        r"(?<=[a-z])(?=[kM]W)|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", title
    )
    return title.lower().replace("_", " ")
