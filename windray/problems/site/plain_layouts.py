"""Layouts that take no notice of the wind, to compare with and to calibrate on."""

import numpy as np

from windray.core.arrays import Points
from windray.core.geometry.region import Region


def spread_out(region: Region, count: int, fixed: Points, room_share: float = 1.0) -> Points:
    """Each turbine goes as far from all earlier ones as it can. With a lower `room_share` it goes
    anywhere that has that share of the most room."""
    spots, chosen = region.spots, list(fixed)
    room = np.full(len(spots), np.inf)
    for i in range(len(fixed) + count):
        if i == len(chosen):
            chosen.append(spots[(room >= room_share * room.max()).argmax()])
        room = np.minimum(room, np.hypot(*(spots - chosen[i]).T))
    return np.reshape(chosen[len(fixed) :], (-1, 2))
