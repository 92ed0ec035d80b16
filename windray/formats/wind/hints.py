"""What the other columns of a time series tell of its speeds."""

import re
from collections import Counter

from windray.formats import units
from windray.formats.tables.columns import Column
from windray.formats.tables.table import Table
from windray.formats.units import Unit
from windray.formats.wind.vocabulary import OTHER, PLACE
from windray.formats.wording import quoted

_FLAG = re.compile(r"\b(flags?|quality|qc|status)\b")
_MOST_FLAGS = 10  # a column with more values is a measurement


def providers_unit(table: Table, column: Column) -> Unit | None:
    """Some services state their unit only in their manuals, and are known by their titles."""
    if column.title == "wspd" and any(each.title == "wpgt" for each in table.columns):
        table.note(
            f"{column} is taken in km/h, as Meteostat gives it; if it is not, "
            f"{table.advice('speed_unit: m/s')}"
        )
        return units.SPEED.parse("km/h")
    if column.title == "HourlyWindSpeed":
        table.note(
            f"{column} is taken in m/s, but NOAA's files may be in mph; if so, "
            f"{table.advice('speed_unit: mph')}"
        )
    return None


def note_unused_columns(table: Table) -> None:
    """Those that would set some records apart."""
    for column in table.all(OTHER) if not table.option("where") else ():
        marks = Counter(table.sampled(column))
        if _FLAG.search(column.words) and 1 < len(marks) <= _MOST_FLAGS:
            choice = f"where: {{{quoted(column.title)}: {quoted(marks.most_common(1)[0][0])}}}"
            table.note(
                f"records are used whatever {column} says; to choose, {table.advice(choice)}"
            )
    for column in table.all(PLACE) if not table.option("where") else ():
        if len(places := dict.fromkeys(table.sampled(column))) > 1:
            choice = f"where: {{{quoted(column.title)}: {quoted(next(iter(places)))}}}"
            table.note(
                f"records with different {column} are pooled; to take one place, "
                f"{table.advice(choice)}"
            )
