"""Plans how one search is spread over a GPU's teams; see kernels/grid/decomposition.hpp."""

import math
from typing import NamedTuple

from windray.devices.farm import Rows


class Strips(NamedTuple):
    """As in a Decomposition. None is empty."""

    bounds: Rows
    first: int
    height: int
    gap: int
    number: int


def repeat(strip: Rows, gap: int, bounds: Rows, most: int) -> Strips:
    """Up to `most` strips: this one, and copies to its north and south with `gap` rows between."""
    pitch = strip.height + gap
    south = (strip.end - 1 - bounds.begin) // pitch
    north = math.ceil((bounds.end - strip.begin) / pitch) - 1
    south = min(south, max(most - 1 - north, (most - 1) // 2))
    number = min(south + 1 + north, most)
    return Strips(bounds, strip.begin - south * pitch, strip.height, gap, number)
