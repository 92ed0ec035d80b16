"""Annual energy in binary64: the judge of every layout on a real site."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.climate import Climate
from windray.core.turbine import Turbine
from windray.problems.site.wake import Iea37, Jensen

HOURS = 8760
_MWH_PER_KW = HOURS / 1000
_CASES_AT_ONCE = 30_000  # keeps the arrays in cache


class Energy(NamedTuple):
    """In MWh a year, indexed [direction, turbine]."""

    directions: Floats
    gross: Floats
    net: Floats


@dataclass(frozen=True, eq=False)
class Physics:
    turbine: Turbine
    climate: Climate
    wake: Jensen | Iea37

    def gross(self, points: Points) -> Floats:
        """What each turbine would make alone."""
        cases = self.climate.cases(points, self.turbine.power.cut_out)
        powers = self.turbine.power(cases.speed_ups[..., None] * cases.speeds)
        return np.broadcast_to(_MWH_PER_KW * (cases.shares * powers).sum(axis=(0, 2)), len(points))

    def energy(self, points: Points) -> Energy:
        power = self.turbine.power
        speeds, speed_ups, shares = self.climate.cases(points, power.cut_out)
        free = power(speed_ups[..., None] * speeds)
        # A case that is too slow for every free turbine is too slow for the waked ones.
        slowest = int(free.any(axis=(0, 1)).argmax()) if (np.diff(speeds) > 0).all() else 0
        speeds, shares = speeds[slowest:], shares[..., slowest:]
        directions, sector, part = self.climate.rose()
        gross = (shares * free[..., slowest:]).sum(axis=2)[sector]
        net = np.empty((len(directions), len(points)))
        step = max(1, _CASES_AT_ONCE // max(len(points) * len(speeds), 1))
        for first in range(0, len(directions), step):
            some = slice(first, first + step)
            waked = self.waked(points, directions[some], speed_ups[sector[some], :, None] * speeds)
            net[some] = (power(waked) * shares[sector[some]]).sum(axis=2)
        weight = _MWH_PER_KW * part[:, None]
        return Energy(directions, np.broadcast_to(weight * gross, net.shape), weight * net)

    def waked(self, points: Points, directions: Floats, free: Floats) -> Floats:
        """The speeds at the rotors: like the free ones, indexed [direction, turbine, case]."""
        x, y = (points - points[:1]).T / self.turbine.diameter
        sin, cos = np.sin(np.radians(directions))[:, None], np.cos(np.radians(directions))[:, None]
        speeds = np.empty((len(directions), len(points), free.shape[2]))
        speeds[:] = free
        self.wake.slow_down(-x * sin - y * cos, x * cos - y * sin, speeds, self.turbine.thrust)
        return speeds
