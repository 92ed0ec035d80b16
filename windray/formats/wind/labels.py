"""Directions and speeds as a rose's labels: compass points, numbers, or classes such as 4-6."""

import math
import re

from windray.formats import units

_COMPASSES = (
    "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW",
    "北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西",
)
_POINTS = {name: 22.5 * i for names in _COMPASSES for i, name in enumerate(names.split())}
_CALM = ("CALM", "CALMS", "静穏")
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]\d+)?)"
_CLASS = re.compile(
    rf"(?:w[sd]|[uv])?[ _]*(?P<sign>[<>≤≥]=?)?[ (\[]*{_NUMBER}°?"
    rf"(?: ?(?:-|\u2013|to|\.\.|~|, ) ?<?{_NUMBER})?[ +)\]]*(?P<unit>[a-z°(\[][^,;]*)?",
    re.IGNORECASE,
)


def is_calm(label: str) -> bool:
    return label.upper() in _CALM


def is_label(label: str) -> bool:
    return compass_point(label) is not None or is_calm(label) or bool(_class(label))


def compass_point(label: str) -> float | None:
    label = re.sub(r"[ -]", "", label.upper())
    for word in ("NORTH", "SOUTH", "EAST", "WEST"):
        label = label.replace(word, word[0])
    return _POINTS.get(label)


def speed_of(label: str) -> float | None:
    """A class blows at its middle, and the open one at the top at its lower edge."""
    if is_calm(label):
        return 0.0
    if not (match := _class(label)):
        return None
    low, high = _edges(match)
    if high is not None:
        return (low + high) / 2
    return low / 2 if match["sign"] in ("<", "<=", "≤") else low


def direction_of(label: str) -> float | None:
    """A calm has none, which is NaN."""
    if is_calm(label):
        return math.nan
    if not (match := _class(label)) or match["sign"]:
        return compass_point(label)
    low, high = _edges(match)
    return low if high is None else (low + (high - low) % 360 / 2) % 360


def unit_text(label: str) -> str:
    return match["unit"] or "" if (match := _class(label)) else ""


def _class(label: str) -> re.Match[str] | None:
    """What follows its numbers must be a unit."""
    match = _CLASS.fullmatch(label)
    if match and not match[3] and label.startswith("("):
        return None  # a spreadsheet's way to write a negative number
    unit = match["unit"] if match else None
    return None if unit and not (units.SPEED.parse(unit) or units.ANGLE.parse(unit)) else match


def _edges(match: re.Match[str]) -> tuple[float, float | None]:
    low, high = (each.replace(",", ".") for each in match.groups("")[1:3])
    return float(low), float(high) if high else None
