"""A rose as a matrix, with directions along one edge and classes of speed along the other."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, evenly_spaced
from windray.formats import units
from windray.formats.tables.cells import is_gap, is_number
from windray.formats.tables.columns import Column, height_in, meaning_of
from windray.formats.tables.records import TOTAL
from windray.formats.tables.table import Table
from windray.formats.units import Unit
from windray.formats.wind.distributions import rose
from windray.formats.wind.labels import (
    direction_of,
    is_calm,
    is_label,
    speed_of,
    unit_text,
)
from windray.formats.wind.series import numbered_sectors
from windray.formats.wind.vocabulary import DIRECTION, SECTOR, SPEED, WIND
from windray.formats.wording import counted


def is_matrix(table: Table) -> bool:
    """Makes its first row the header, if that was taken for a record."""
    first, *others = table.sample
    sides = [row.cells[0] for row in others if not TOTAL.fullmatch(row.cells[0]) and row.filled > 1]
    if table.width < 3 or not sides or not all(map(is_label, sides)):
        return False
    if table.header and _are_labels(top := table.header[0].cells[1:]):
        # A mast's ws_10 and ws_40 are heights, and its records do not go evenly round.
        prefixes = {
            label[:2].lower() for label in top if re.match(r"(w[sd]|[uv])[ _]*\d", label, re.I)
        }
        return not prefixes or (
            len(prefixes) == 1 and any(map(_goes_round, (top, [first.cells[0], *sides])))
        )
    corner = first.cells[0]
    if is_label(corner) or is_gap(corner or "empty") or not _are_labels(first.cells[1:]):
        return False
    if table.header and table.header[0].filled >= table.width:
        return False  # a record with a wrong first cell
    table.use_first_row_as_header()
    return True


def read_matrix(table: Table) -> Climate:
    corner, *top = table.header[0].cells
    top += [""] * (table.width - 1 - len(top))
    columns = [each for each, label in zip(table.columns[1:], top, strict=False) if is_label(label)]
    for each, label in zip(table.columns[1:], top, strict=False):
        if not label and any(map(is_number, table.sampled(each))):
            raise table.header_error(f"{each} has frequencies, but no label")
    table.load(table.columns[0], *columns)
    side, top = table.words(table.columns[0]), [top[each.index - 1] for each in columns]
    shares = np.column_stack([table.numbers(each, None, _nothing) for each in columns])
    table.require((shares >= 0).all(axis=1), "a frequency is negative")
    table.require([is_label(label) for label in side], "this is neither a direction nor a speed")
    across = _directions_run_across(table, corner, top, side)
    sectors, classes, shares = (top, side, shares.T) if across else (side, top, shares)
    directions, speeds = _angles(sectors), [speed_of(label) for label in classes]
    if directions is None or None in speeds:
        raise table.header_error("one edge of a rose must hold directions, and the other speeds")
    if re.search("sector", corner, re.IGNORECASE):
        directions = numbered_sectors(table, directions)
    unit = _speed_unit(table, " ".join([corner, *dict.fromkeys(map(unit_text, classes))]))
    grid = np.meshgrid(unit.factor * np.array(speeds, float), directions)
    climate = rose(grid[0].ravel(), grid[1].ravel(), shares.ravel(), table.text, table.context)
    origin = (
        f"a rose of {counted(len(sectors), 'direction')} in its {'columns' if across else 'rows'}, "
        f"by {counted(len(classes), 'speed')} in {unit.name}"
    )
    return replace(climate, height=height_in(corner), origin=origin)


def _are_labels(cells: Sequence[str]) -> bool:
    labels = [cell for cell in cells if cell and not TOTAL.fullmatch(cell)]
    return len(labels) > 1 and all(map(is_label, labels))


def _angles(labels: Sequence[str]) -> Floats | None:
    angles = [direction_of(label) for label in labels]
    return None if None in angles or any(map(_has_speed_unit, labels)) else np.array(angles, float)


def _has_speed_unit(label: str) -> bool:
    return units.SPEED.parse(unit_text(label)) is not None


def _goes_round(labels: Sequence[str]) -> bool:
    angles = _angles([label for label in labels if is_label(label) and not is_calm(label)])
    return (
        angles is not None
        and len(distinct := np.unique(angles % 360)) > 2
        and evenly_spaced(distinct)
        and len(angles) <= len(distinct) + 1
    )


def _directions_run_across(table: Table, corner: str, top: list[str], side: list[str]) -> bool:
    if _goes_round(top) != _goes_round(side):
        return _goes_round(top)
    # The corner names the column below it, and perhaps then the row beside it.
    below = meaning_of(re.split(r"\\| / |/(?=\w{3})", corner)[0], WIND)
    if below not in (SPEED, DIRECTION, SECTOR):
        raise table.header_error(
            "which edge holds the directions is unclear; call the first column direction or speed"
        )
    return below is SPEED


def _speed_unit(table: Table, text: str) -> Unit:
    """From the corner and the labels, which may also state a unit of the directions."""
    text = re.sub(r"[(\[](°|deg\w*|%|h|hours|hrs)[)\]]", "", text, flags=re.IGNORECASE)
    return table.unit(Column(0, text, SPEED), "speed_unit") or units.SPEED.own


def _nothing(cell: str) -> float | None:
    return 0.0 if is_gap(cell) else None
