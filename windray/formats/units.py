"""Units as headers spell them. A library would not do: "kt" is a knot here, and "ms" a speed."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

_KNOT, _FOOT, _MILE = 1852 / 3600, 0.3048, 1609.344
_LENGTHS = {
    "US survey feet": (r"us ?(?:survey )?f(?:ee|oo)?t|ft ?us|survey f(?:ee|oo)?t", 1200 / 3937),
    "nautical miles": (r"nmi?|nautical miles?", 1852.0),
    "km": (r"km|kilomet(?:er|re)s?", 1000.0),
    "dm": (r"dm", 0.1),
    "cm": (r"cm|centimet(?:er|re)s?", 0.01),
    "mm": (r"mm|millimet(?:er|re)s?", 0.001),
    "ft": (r"ft|feet|foot", _FOOT),
    "yd": (r"yds?|yards?", 3 * _FOOT),
    "mi": (r"mi|miles?", _MILE),
    "m": (r"m|met(?:er|re)s?", 1.0),
}
_TIMES = {"s": (r"s|secs?|seconds?", 1), "min": (r"min|minute", 60), "h": (r"h|hr|hour", 3600)}
_MULTIPLES = {
    r"0[.,]1|1/10|tenths?(?: of(?: an?)?)?": 0.1,
    r"0[.,]01|1/100|hundredths?(?: of(?: an?)?)?": 0.01,
    r"10'?s(?: of)?|tens(?: of)?|deca": 10.0,
}
# These are units in a header, but are as likely to be something else in a sentence.
_TOO_SHORT_FOR_PROSE = re.compile(r"[a-z%-]{1,2}|m s|rad")


class Unit(NamedTuple):
    name: str
    factor: float  # to windray's own unit


class Dimension:
    """The first unit is windray's own. Of two that match at one place, the longer counts."""

    def __init__(self, advice: str, *units: tuple[str, str, float]) -> None:
        self.advice = advice  # the usual units, for a message
        self.own = Unit(units[0][0], 1.0)
        self._units = units

    @cached_property
    def _patterns(self) -> list[tuple[re.Pattern[str], Unit]]:
        return [
            (re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])"), Unit(name, factor))
            for name, pattern, factor in self._units
        ]

    def find(self, text: str) -> tuple[Unit | None, str]:
        """The unit that a text in lower case states, and the rest of that text."""
        unit, before, _, after = self._search(text)
        return unit, f"{before} {after}"

    def parse(self, text: str) -> Unit | None:
        """The unit, if that is all that the text holds."""
        unit, rest = self.find(text.lower().replace("_", " "))
        return None if rest.strip(" ()[]") else unit

    def factor_of(self, text: str) -> float | None:
        return unit.factor if (unit := self.parse(text)) else None

    def in_prose(self, line: str, *, after_numbers: bool) -> Unit | None:
        """`after_numbers` says whether a quantity, such as "3 MW", counts as stating its unit."""
        unit, before, spelled, _ = self._search(line.lower())
        if before.rstrip()[-1:].isdigit():
            return unit if after_numbers and spelled != "ms" else None
        announced = before.rstrip().endswith(("(", "[", ":", "=", " in"))
        return unit if announced or not _TOO_SHORT_FOR_PROSE.fullmatch(spelled) else None

    def _search(self, text: str) -> tuple[Unit | None, str, str, str]:
        """The unit, and the text before, of and after it."""
        found = [(match, unit) for each, unit in self._patterns if (match := each.search(text))]
        if not found:
            return None, text, "", ""
        match, unit = max(found, key=lambda each: (len(each[0][0]), each[0].start()))
        before, after = text[: match.start()], text[match.end() :]
        for pattern, multiple in _MULTIPLES.items():
            if prefix := re.search(rf"(?<![\w.,])(?:{pattern}) ?$", before):
                scaled = Unit(f"{multiple:g} {unit.name}", multiple * unit.factor)
                return scaled, before[: prefix.start()], text[prefix.start() : match.end()], after
        return unit, before, match[0], after


def _speeds() -> Iterator[tuple[str, str, float]]:
    for length, (spelled, metres) in _LENGTHS.items():
        for time, (per, seconds) in _TIMES.items():
            ratio = rf"(?:{spelled})(?: ?(?:/|per) ?(?:{per})|[ .*]?(?:{per}) ?(?:\*\*|\^)?-1)"
            yield f"{length}/{time}", ratio, metres / seconds


SPEED = Dimension(
    "m/s, km/h, mph, knots or ft/s",
    ("m/s", r"mps|m ?s", 1.0),
    ("km/h", r"km ?h|km?ph", 1 / 3.6),
    ("mph", r"mp/?h|sped", _MILE / 3600),
    ("knots", r"knots?|s?knt|kts?|kn|ノット", _KNOT),
    ("ft/s", r"fps", _FOOT),
    *_speeds(),
)
LENGTH = Dimension(
    "m, km, ft or US survey feet", *((name, *each) for name, each in reversed(_LENGTHS.items()))
)
ANGLE = Dimension(
    "degrees, tens of degrees or radians",
    ("degrees", r"(?:n-)?deg(?:rees?)?(?: ?(?:t|n|true|north))?|°[tn]?|grad|度|^ ?o ?$", 1.0),
    ("radians", r"rad(?:ians?)?", 180 / math.pi),
    ("gon", r"gons?|gradians?", 0.9),
)
POWER = Dimension(
    "W, kW or MW",
    ("kW", r"k ?we?|kilowatts?", 1.0),
    ("W", r"w|watts?", 1e-3),
    ("MW", r"m ?we?|megawatts?", 1e3),
    ("GW", r"gw", 1e6),
)
FORCE = Dimension("N, kN or MN", ("kN", "kn", 1.0), ("N", "n|newtons?", 1e-3), ("MN", "mn", 1e3))
SHARE = Dimension(
    "a plain number or %",
    ("", r"^ ?[-1] ?$|p\.?u\.?|normali[sz]ed|dimensionless|fraction", 1.0),
    ("%", r"%|per ?cent|pct", 0.01),
    ("per mille", r"‰|per ?mille", 0.001),
)
