"""Layouts that take no notice of the wind, to compare with and to calibrate on."""

import numpy as np

from windray.core.arrays import Points
from windray.core.geometry.region import Region


def spread_out(region: Region, count: int, fixed: Points, room_share: float = 1.0) -> Points:
    return far_apart(region.spots, count, fixed, room_share)


def far_apart(spots: Points, count: int, fixed: Points, room_share: float) -> Points:
    """Each turbine takes the first spot that has this share of the most room from earlier ones."""
    chosen, room = list(fixed), np.full(len(spots), np.inf)
    for i in range(len(fixed) + count):
        if i == len(chosen):
            chosen.append(spots[(room >= room_share * room.max()).argmax()])
        room = np.minimum(room, np.hypot(*(spots - chosen[i]).T))
    return np.reshape(chosen[len(fixed) :], (-1, 2))
