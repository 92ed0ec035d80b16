"""The month and hour of each record of a time series."""

import re

import numpy as np
from numpy.typing import NDArray

from windray.formats.tables.cells import is_date
from windray.formats.tables.table import Table
from windray.formats.wind.vocabulary import TIME

_YEAR_FIRST = re.compile(r"\d{4}\D(\d\d?)\D\d\d?(?:\D+(\d\d?))?")
_YEAR_LAST = re.compile(r"(\d\d?)\D(\d\d?)\D\d{2,4}(?:\D+(\d\d?))?")
_COMPACT = re.compile(r"\d{4}(\d\d)\d\d[ T_]?(\d\d)?")


def months_and_hours(table: Table) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """By the file's own clock. Nothing if it has no times in a form that is known."""
    dated = [
        each
        for each in table.columns
        if each.meaning is TIME or any(map(is_date, table.sampled(each)[:1]))
    ]
    found: NDArray[np.intp] | None
    named = {each.words: each for each in dated}
    if "month" in named and "hour" in named:
        cells = [table.words(named[key]) for key in ("month", "hour")]
        found = np.array([[int(each) if each.isdecimal() else -1 for each in own] for own in cells])
    elif (
        found := _parsed(
            [" ".join(each) for each in zip(*map(table.words, dated[:2]), strict=True)]
        )
    ) is None:
        return None
    months, hours = found
    return (
        (months, hours % 24)
        if 1 <= months.min() <= months.max() <= 12 and 0 <= hours.min() <= hours.max() <= 24
        else None
    )


def _parsed(stamps: list[str]) -> NDArray[np.intp] | None:
    pattern = next(
        (each for each in (_YEAR_FIRST, _COMPACT, _YEAR_LAST) if stamps and each.match(stamps[0])),
        None,
    )
    if not pattern or not all(matches := [pattern.match(each) for each in stamps]):
        return None
    *dates, hours = np.array(
        [[int(part or 0) for part in each.groups()] for each in matches if each]
    ).T
    if re.search(r"[ap]m\b", stamps[0], re.IGNORECASE):
        hours = hours % 12 + 12 * np.array(["pm" in each.lower() for each in stamps])
    # Of day and month in either order, the month changes less often.
    return np.array([min(dates, key=lambda each: np.count_nonzero(np.diff(each))), hours])
