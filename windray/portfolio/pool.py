"""The good and different layouts that are known for one problem."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from windray.core.arrays import Layout, as_layout

_ROUNDING = 1e-12  # relative; totals this close are equal
_SAME_PLACE = 0.3  # of the distance between neighbours, where positions are free
_FAR = 2**29
_MOST_UNMERGED = 32


@dataclass(eq=False)
class Elite:
    layout: Layout
    power: float
    worker: str
    price: float = 0.0
    spliced: bool = False  # has been offered to the best layout as a donor

    def beats(self, other: "Elite") -> bool:
        """More power, or as much from fewer turbines: the contest's own order."""
        margin = _ROUNDING * abs(other.power)
        if len(self.layout) < len(other.layout):
            return self.power >= other.power - margin
        return self.power > other.power + margin


def distance(a: Layout, b: Layout) -> float:
    """The share of the larger layout's turbines that the other lacks."""
    if not len(a) or not len(b):
        return float(len(a) != len(b))
    if a.dtype.kind == "f":
        step = _SAME_PLACE * (float(np.ptp(a, axis=0).max()) or 1) / math.sqrt(len(a))
        a, b = (
            as_layout(((each - a[0]) / step).round().clip(-_FAR, _FAR) + _FAR) for each in (a, b)
        )
    # Layouts are sorted by row and column, and so are their cells read as single numbers.
    cells, others = a.view(np.int64).ravel(), b.view(np.int64).ravel()
    shared = np.count_nonzero(others.take(others.searchsorted(cells), mode="clip") == cells)
    return 1 - int(shared) / max(len(a), len(b))


class ElitePool:
    """Members are ordered best first, and no two are closer than `min_distance`."""

    def __init__(self, size: int, min_distance: float) -> None:
        self.size = size
        self.members: list[Elite] = []
        self._min_distance = min_distance
        self._unmerged = deque[Elite](maxlen=_MOST_UNMERGED)

    def offer(self, new: Elite) -> bool:
        """Keeps the layout if it beats its near twins. Returns whether it is the new best."""
        if len(self.members) >= self.size and not new.beats(self.members[-1]):
            return False
        twins = [m for m in self.members if distance(m.layout, new.layout) <= self._min_distance]
        if not all(new.beats(twin) for twin in twins):
            return False
        place = next((i for i, m in enumerate(self.members) if new.beats(m)), len(self.members))
        self.members.insert(place, new)
        self.members = [m for m in self.members if m not in twins][: self.size]
        return place == 0

    def keep_unmerged(self, twin: Elite) -> None:
        """Takes a layout that lost to the best one, but was refined in other places meanwhile."""
        twin.spliced = False
        self._unmerged.append(twin)

    def take_donors(self, most: int) -> list[Elite]:
        """Unmerged twins and runners-up that have not yet been spliced into the best layout."""
        candidates = dict.fromkeys([*reversed(self._unmerged), *self.members[1:]])
        donors = [each for each in candidates if not each.spliced][:most]
        for donor in donors:
            donor.spliced = True
        return donors
