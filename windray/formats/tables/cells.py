"""What one cell of a table holds: a number in any country's style, a gap, a date or a word."""

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?", re.ASCII)
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # decimals, or thousands?
_SEXAGESIMAL = re.compile(
    r"(?P<before>[NSEW-])? ?(\d+(?:[.,]\d+)?) ?[°o] ?(?:(\d+(?:[.,]\d+)?) ?['\u2032\u2019] ?"
    r"(?:(\d+(?:[.,]\d+)?) ?(?:[\"\u201d]|['\u2032]{2})?)?)? ?(?P<after>[NSEW])?"
)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d|\d+年|\d{1,2}:\d\d|\d{1,2}[- ][a-z]{3}[- ]\d|\d{8}[t:]\d"
    r"|[a-z]{3,9}\.? \d{1,2},? \d{4}",
    re.IGNORECASE,
)
_GAP = re.compile(
    r"|[-/*?.xX\u00d7\u2013\u2014]+|-?nan|n/?a|#n/a|n\.a\.|null|none|m{1,2}|missing", re.I
)


def is_number(cell: str) -> bool:
    return parse_number(cell, "") is not None


def is_date(cell: str) -> bool:
    return _DATE.match(cell) is not None and not is_number(cell)


def is_gap(cell: str) -> bool:
    return _GAP.fullmatch(cell) is not None


def doubtful_mark(cell: str) -> str | None:
    """The point or comma of a cell such as 1,200, which may stand for decimals or thousands."""
    return match[1] if (match := _DOUBTFUL.fullmatch(cell)) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that some cell shows to be for decimals, even if only by the other's use."""
    marks: set[str] = set()
    for cell in (cell.rstrip("% ") for cell in cells if not doubtful_mark(cell)):
        if _PLAIN.fullmatch(cell):
            marks |= set(cell) & set(".,")
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[1] in ".,":
            marks |= set(".,") - {grouped[1]}
    return marks


def parse_number(cell: str, thousands: str) -> float | None:
    """`thousands` is the mark that is not for decimals in a doubtful cell, if either is."""
    if cell.endswith("%"):
        value = parse_number(cell[:-1].rstrip(), thousands) if cell.count("%") == 1 else None
        return None if value is None else value / 100
    if _PLAIN.fullmatch(cell) and not (thousands and doubtful_mark(cell) == thousands):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    if angle := _SEXAGESIMAL.fullmatch(cell):
        parts = (float(each.replace(",", ".")) for each in angle.groups("0")[1:4])
        sign = -1 if {angle["before"], angle["after"]} & {"S", "W", "-"} else 1
        return sign * sum(part / per for part, per in zip(parts, (1, 60, 3600), strict=True))
    return None
