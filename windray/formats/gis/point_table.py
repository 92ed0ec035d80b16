"""A table with a point on each row: the corners of outlines, or turbines."""

import re
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats, Points
from windray.formats.gis.crs import DEGREES, CoordinateFrame, metres_per_unit
from windray.formats.gis.source import Source
from windray.formats.tables.cells import is_number, parse_number
from windray.formats.tables.columns import Column, Meaning, meaning_of
from windray.formats.tables.table import Table
from windray.formats.text import Text
from windray.formats.units import LENGTH

_OTHER = Meaning("other", r"\b(min|max|err\w*|acc\w*|offset|conf\w*)\b")
_X = Meaning(
    "x",
    r"\bx\b|^east|\beasting|^e\b|^xc|^x ?(coord|pos|utm)|utm ?(\d+ ?)?[ex]|^rechts|^ost",
    LENGTH,
)
_Y = Meaning(
    "y",
    r"\by\b|^north|\bnorthing|^n\b|^yc|^y ?(coord|pos|utm)|utm ?(\d+ ?)?[ny]|^hoch|^nord",
    LENGTH,
)
_LONGITUDE = Meaning("longitude", r"\bx?(lon|long|lng)\b|^lon|longitud|^länge|経度")
_LATITUDE = Meaning("latitude", r"\by?lat\b|^lat|latitud|^breite|緯度")
RADIUS = Meaning("radius", r"^r\b|radius|^buffer", LENGTH)
PART = Meaning("outline", r"^(polygon|poly|parcel|part|zone|region|ring)(\b|id)")
LABEL = Meaning(
    "name",
    r"name|label|\bf?id\b|^(no|nr|number|tag|turbine|wtg|area|block|lease|site|plot|shape)\b|番号|名",
)
_POINTS = (_OTHER, _LONGITUDE, _LATITUDE, _X, _Y, RADIUS, PART, LABEL)

_KEYS = ("x", "y", "unit", "polygon", "where")
_EPSG = re.compile(r"EPSG\W{0,3}(\d{4,5})\b", re.IGNORECASE)
_IN_DEGREES = re.compile(r"\bdeg|°|\bdd\b", re.IGNORECASE)
_IN_DIAMETERS = re.compile(r"[/(\[_] ?(D|rotor diameters?|diameters?)[)\]]?$", re.IGNORECASE)
_HEMISPHERE = re.compile(r"([NSEW]) ?([\d.,]+)|([\d.,]+) ?([NSEW])")


class PointTable:
    def __init__(
        self, text: Text, source: Source, frame: CoordinateFrame, diameter: float | None
    ) -> None:
        source.refuse_options("layer")
        self.table = Table(text, _POINTS, source.context, source.options, _KEYS)
        self._source, self._diameter = source, diameter
        self._axes = self._find_axes()
        self.table.load(*self._axes)
        self.points = frame.metres(*self._read_axes())

    def radii(self) -> Floats | None:
        column = self.table.only(self.table.all(RADIUS), "radius")
        return self.table.values(column, "radius", "unit") if column else None

    def others(self) -> dict[str, Column]:
        """By their titles. With no header, a column before the coordinates holds names."""
        others = [each for each in self.table.unused() if each.title or each.index == 0]
        self.table.load(*others)
        return {each.title or "name": each for each in others}

    def _find_axes(self) -> tuple[Column, Column]:
        table = self.table
        if table.option("x") or table.option("y"):
            x, y = self._named("x", _X, _LONGITUDE), self._named("y", _Y, _LATITUDE)
        elif table.all(_X) and table.all(_Y):
            x, y = table.find("x", _X), table.find("y", _Y)
            if x and y and "north" in x.words and "east" in y.words:  # as surveyors have it
                x, y = y, x
        elif table.all(_LONGITUDE) and table.all(_LATITUDE):
            x, y = table.find("x", _LONGITUDE), table.find("y", _LATITUDE)
        else:
            x, y = self._by_position()
        if not (x and y) or x.index == y.index:
            raise table.header_error(
                "columns named x and y, or longitude and latitude, are needed; "
                f"{table.advice('x: 1, y: 2')}"
            )
        return x, y

    def _named(self, key: str, metric: Meaning, angular: Meaning) -> Column | None:
        if not (column := self.table.named(key, metric)):
            return self.table.find(key, metric, angular)
        is_angle = meaning_of(column.title, _POINTS) in (_LONGITUDE, _LATITUDE)
        return self.table.named(key, angular) if is_angle else column

    def _by_position(self) -> tuple[Column | None, Column | None]:
        """The only two columns of numbers, leaving aside one that counts the rows."""
        table = self.table
        columns = table.columns
        if len(columns) > 2 and not table.header:
            columns = [each for each in columns if any(map(is_number, table.sampled(each)))]
            first = table.sampled(columns[0])[:20] if len(columns) == 3 else []
            if len(first) > 1 and any(
                first == [str(i + start) for i in range(len(first))] for start in (0, 1)
            ):
                columns = columns[1:]
        if len(columns) != 2:
            return None, None
        x, y = columns
        if x.meaning in (_Y, _LATITUDE) or y.meaning in (_X, _LONGITUDE):
            x, y = y, x
        return replace(x, meaning=_X), replace(y, meaning=_Y)

    def _read_axes(self) -> tuple[Points, str, str | None]:
        table, place, given = self.table, self._source.place, self._source.option("crs")
        codes = set(_EPSG.findall(" ".join([*table.notes, *(each.title for each in self._axes)])))
        crs = str(given.value) if given else f"EPSG:{codes.pop()}" if len(codes) == 1 else None
        if all(
            each.meaning in (_LONGITUDE, _LATITUDE) or _IN_DEGREES.search(each.title)
            for each in self._axes
        ):
            self._source.refuse_options("unit")
            points = np.column_stack(
                [
                    self._degrees(*each)
                    for each in zip(self._axes, ("longitude", "latitude"), strict=True)
                ]
            )
            return points, place, crs if crs and metres_per_unit(crs, place) is None else DEGREES
        points = np.column_stack(
            [self._lengths(*each) for each in zip(self._axes, "xy", strict=True)]
        )
        if crs and any(table.unit(each, "unit") for each in self._axes):
            points /= metres_per_unit(crs, place) or 1  # back to the system's own unit
        return points, place, crs

    def _lengths(self, column: Column, axis: str) -> Floats:
        if not _IN_DIAMETERS.search(column.title):
            return self.table.values(column, axis, "unit")
        if self._diameter is None:
            raise self.table.header_error(
                f"{column} is in diameters, and this input has no turbine"
            )
        return self._diameter * self.table.numbers(column, f"{axis} in rotor diameters")

    def _degrees(self, column: Column, use: str) -> Floats:
        if re.search(r"\brad(ians?)?\b", column.words):
            return np.degrees(self.table.numbers(column, f"{use} in radians"))
        values = self.table.numbers(column, use, _with_hemisphere)
        is_reversed = re.search(r"\b(w|west|s|south)$", column.words) and not re.search(
            r"\b(e|east|n|north|m)\b", column.words
        )
        return -values if is_reversed and (values >= 0).all() else values


def _with_hemisphere(cell: str) -> float | None:
    if (
        not (match := _HEMISPHERE.fullmatch(cell))
        or (value := parse_number(match[2] or match[3], "")) is None
    ):
        return None
    return -value if (match[1] or match[4]) in "SW" else value
