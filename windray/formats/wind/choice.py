"""Which two columns of a mast's or a model's many give the wind at the hub."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windray.formats.tables.cells import parse_number
from windray.formats.tables.columns import Column, Meaning
from windray.formats.tables.table import Table
from windray.formats.wind.vocabulary import ANGLE, DIRECTION, EAST, NORTH, SECTOR, SPEED


class WindColumns(NamedTuple):
    first: Column  # the speed, or its component to the east
    second: Column  # the direction, or the component to the north
    are_components: bool = False

    @property
    def height(self) -> float | None:
        return self.first.height


def choose_columns(table: Table, target: float) -> WindColumns:
    """The speed nearest to the target height, and the direction nearest to that speed."""
    speed, direction = table.named("speed", SPEED), table.named("direction", DIRECTION)
    east, north = table.named("u", EAST), table.named("v", NORTH)
    if (east or north) and (speed or direction):
        raise table.header_error("name either speed and direction, or u and v")
    if not table.header and table.width == 2 and not (speed or direction or east or north):
        return _without_header(table)
    easts, norths = [east] if east else table.all(EAST), [north] if north else table.all(NORTH)
    speeds = (
        [speed]
        if speed
        else table.all(SPEED) or ([] if easts or norths else _by_unit(table, SPEED))
    )
    directions = (
        [direction]
        if direction
        else table.all(DIRECTION)
        or table.all(ANGLE)
        or table.all(SECTOR)
        or _by_unit(table, DIRECTION)
    )
    if not (speeds or (easts and norths)):
        speeds = easts or norths  # a lone u or v is a speed
    has_speeds = bool(speeds and directions) and not (east or north)
    if (
        easts
        and norths
        and not speed
        and (not has_speeds or _distance(easts, target) < _distance(speeds, target))
    ):
        first = _nearest(table, easts, target, "u")
        second = _nearest(table, norths, first.height or target, "v")
        if first.height != second.height:
            raise table.header_error(f"{first} and {second} are for different heights")
        return WindColumns(first, second, are_components=True)
    if not has_speeds:
        example = f"speed: {max(table.width - 1, 1)}, direction: {table.width}"
        raise table.header_error(
            "no columns are known as speed and direction, as u and v, or as direction, frequency, "
            f"A and k; {table.advice(example)}"
        )
    first = _nearest(table, speeds, target, "speed")
    return WindColumns(first, _nearest(table, directions, first.height or target, "direction"))


def _by_unit(table: Table, meaning: Meaning) -> list[Column]:
    """For titles that say no more than "M (m/s)"."""
    assert meaning.dimension
    unknown = (
        each
        for each in table.columns
        if not each.meaning and re.match(r"[A-Za-z]{1,2}\d* ?[(\[]", each.title)
    )
    return [
        replace(each, meaning=meaning) for each in unknown if each.stated_unit(meaning.dimension)[0]
    ]


def _without_header(table: Table) -> WindColumns:
    """The speed comes first, unless its values show that it cannot."""
    numbers = (
        [parse_number(cell, "") or 0 for cell in table.sampled(each)] for each in table.columns
    )
    first, second = (np.quantile(each, 0.7) for each in numbers)
    if 100 < first <= 360 and second < 40:
        raise table.header_error(
            f"the first column looks like directions; {table.advice('speed: 2, direction: 1')}"
        )
    return WindColumns(Column(0, meaning=SPEED), Column(1, meaning=DIRECTION))


def _distance(columns: Sequence[Column], target: float) -> float:
    return min(abs(each.height - target) if each.height else math.inf for each in columns)


def nearest_column(
    table: Table, columns: Sequence[Column], target: float, key: str
) -> Column | None:
    return _nearest(table, columns, target, key) if columns else None


def _nearest(table: Table, columns: Sequence[Column], target: float, key: str) -> Column:
    if not all(each.height for each in columns):
        column = table.only(columns, key)
        assert column
        return column
    best = min(columns, key=lambda each: (_distance([each], target), -(each.height or 0)))
    for twin in (each for each in columns if each.height == best.height and each is not best):
        table.note(
            f"{best} is taken, and not {twin} at the same height; for that, "
            f"{table.advice(f'{key}: {twin.index + 1}')}"
        )
    return best
