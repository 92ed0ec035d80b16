"""Searching one east-west strip at a time. Wakes are narrow, so strips are nearly independent."""

from collections.abc import Sequence

from windray.devices.farm import Farm, Rows
from windray.search.sampling import pick


def rows_around(farm: Farm, begin: int, end: int) -> Rows:
    """The part of these rows that is on the grid."""
    return Rows(max(begin, 0), min(end, farm.grid.height))


def random_strip(farm: Farm, heights: Sequence[int]) -> Rows:
    """A strip may hang halfway over an edge, so that edge rows get their turn."""
    height = pick(farm.rng, heights)
    begin = int(farm.rng.integers(farm.grid.height)) - height // 2
    return rows_around(farm, begin, begin + height)
