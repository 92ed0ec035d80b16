"""Tells apart the outlines, routes or points of one table."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from windray.core.arrays import Points
from windray.core.errors import InputError
from windray.core.geometry.region import widened
from windray.formats.gis.point_table import LABEL, PART, RADIUS, PointTable
from windray.formats.gis.source import Source
from windray.formats.tables.cells import is_number

FORMS = ("polygon", "line", "points")

_ORDER = re.compile(r"vertex|order|seq|point|corner|node|^(no|nr|n|id|index)$")


def shapes_of_table(points: PointTable, source: Source, form: str | None) -> list[Geometry]:
    """`form` is what the input says that they are. A table with radii holds circles."""
    if (radii := points.radii()) is not None and form in (None, "points"):
        points.table.require(radii > 0, "the radius must be above 0")
        return [
            widened(shapely.Point(*each), r) for each, r in zip(points.points, radii, strict=True)
        ]
    if form == "points":
        return [shapely.Point(each) for each in points.points]
    groups = [points.points[rows] for rows in _groups(points, source, 2 if form == "line" else 3)]
    if form != "line":
        groups = [ring for group in groups for ring in _closed_rings(group)]
    if source.option("buffer") and not form and any((each[0] != each[-1]).any() for each in groups):
        advice = f"for a route or for single points, {source.advice('as: line')} or `as: points`"
        if not all(len(each) > 2 and shapely.Polygon(each).is_valid for each in groups):
            raise source.error(f"these points make no outline; {advice}")
        source.note(f"these points are taken as the corners of an outline; {advice}")
    return [shape_through(each, form, source.place) for each in groups]


def shape_through(points: Points, form: str | None, place: str) -> Geometry:
    if form == "points":
        return shapely.MultiPoint(points)
    if form == "line":
        return shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
    if len(np.unique(points, axis=0)) < 3:
        raise InputError(f"{place}an outline needs at least three corners")
    return shapely.Polygon(points)


def _groups(points: PointTable, source: Source, least: int) -> list[NDArray[np.intp]]:
    """The rows of each outline, which has `least` of them or more."""
    table, everything = points.table, np.arange(len(points.points))
    if named := table.named("polygon", PART):
        return _rows_by([table.words(named, "outline")])
    others = [each for each in table.unused() if each.meaning is not RADIUS]
    table.load(*others)
    parts = [each for each in others if each.meaning is PART]
    labels = [
        each
        for each in others
        if each not in parts
        and (each.meaning is LABEL or not all(map(is_number, table.sampled(each))))
        and _comes_in_runs(_filled(table.words(each)), least)
    ]
    if parts or labels:
        return _rows_by([_filled(table.words(each, "outline")) for each in (*parts, *labels)])
    for column in others:
        cells = table.words(column)
        starts = [i for i, cell in enumerate(cells) if cell == cells[0]]
        counts_again = _ORDER.search(column.words) and len(starts) > 1 and cells[1] != cells[0]
        if counts_again and min(np.diff([*starts, len(cells)])) >= least:
            table.words(column, "the count of each outline's corners")
            return np.split(everything, starts[1:])
    for column in others:
        if _comes_in_runs(table.words(column), least):
            advice = table.advice(f"polygon: {column.index + 1}")
            source.note(
                f"the rows are taken as one outline; if {column} tells outlines apart, {advice}"
            )
    return [everything]


def _filled(cells: list[str]) -> list[str]:
    """A name may stand only on its outline's first row."""
    above = ""
    return [above := cell or above for cell in cells]


def _comes_in_runs(cells: list[str], least: int) -> bool:
    runs = [len(list(run)) for _, run in itertools.groupby(cells)]
    return 1 < len(runs) == len(set(cells)) and min(runs) >= least


def _rows_by(columns: Sequence[Sequence[str]]) -> list[NDArray[np.intp]]:
    rows = defaultdict(list)
    for row, key in enumerate(zip(*columns, strict=True)):
        rows[key].append(row)
    return [np.array(rows[key]) for key in sorted(rows)]


def _closed_rings(points: Points) -> Iterator[Points]:
    """An outline ends where it comes back to its first corner."""
    while len(back := np.flatnonzero((points[3:-3] == points[0]).all(axis=1))):
        yield points[: back[0] + 4]
        points = points[back[0] + 4 :]
    yield points
