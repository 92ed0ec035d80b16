"""Annual energy in binary64: the judge of every layout on a real site."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.plane import Floats, Points
from windray.sites.climate import Climate
from windray.sites.turbine import Turbine
from windray.sites.wake import Iea37, Jensen

HOURS = 8760
_MWH_PER_KW = HOURS / 1000
_PAIRS_AT_ONCE = 4_000_000  # bounds memory


class Energy(NamedTuple):
    """In MWh a year, indexed [direction, turbine]."""

    directions: Floats
    gross: Floats
    net: Floats


class _Wakes(NamedTuple):
    """Those that reach the turbines of one rank, sorted by direction."""

    direction: NDArray[np.intp]
    source: NDArray[np.intp]  # an index into the flattened [rank, direction]
    squared_deficit: Floats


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
        # A case that is too slow for every free turbine is too slow for the waked ones.
        first = int((power(speed_ups[..., None] * speeds).any(axis=(0, 1))).argmax())
        first = first if (np.diff(speeds) > 0).all() else 0
        speeds, shares = speeds[first:], shares[..., first:]
        directions, sector, part = self.climate.rose()
        gross = (shares * power(speed_ups[..., None] * speeds)).sum(axis=2)[sector]
        net = np.empty((len(directions), len(points)))
        step = max(1, _PAIRS_AT_ONCE // max(len(points), 1) ** 2)
        for some in np.split(np.arange(len(directions)), range(step, len(directions), step)):
            sectors = sector[some]
            for turbines, waked in self.waked(points, directions[some], speeds, speed_ups[sectors]):
                own = shares[sectors, turbines % shares.shape[1]]
                net[some, turbines] = np.einsum("dv,dv->d", power(waked), own)
        weight = _MWH_PER_KW * part[:, None]
        return Energy(directions, np.broadcast_to(weight * gross, net.shape), weight * net)

    def waked(
        self, points: Points, directions: Floats, speeds: Floats, speed_ups: Floats
    ) -> Iterator[tuple[NDArray[np.intp], Floats]]:
        """Rank by rank downwind: that turbine in each direction, and its speed in each case.

        Deficits add as a root of squares.
        """
        x, y = (points - points[:1]).T / self.turbine.diameter
        sin, cos = np.sin(np.radians(directions))[:, None], np.cos(np.radians(directions))[:, None]
        along, aside = -x * sin - y * cos, x * cos - y * sin
        ranked = np.ascontiguousarray(np.argsort(along, axis=1).T), np.arange(len(directions))
        speed_ups = np.broadcast_to(speed_ups, along.shape).T[ranked]
        wakes = self._wakes(along.T[ranked], aside.T[ranked])
        solve = self._with_thrust if isinstance(self.wake, Jensen) else _at_constant_thrust
        return zip(ranked[0], solve(wakes, speed_ups, speeds), strict=True)

    def _wakes(self, along: Floats, aside: Floats) -> Iterator[_Wakes]:
        """Both are indexed [rank, direction]. A cone is two half-planes, each a comparison."""
        width, slope = self.wake.cone
        left, right = aside - slope * along, -aside - slope * along
        lefts, rights = (np.ascontiguousarray(side.T) + width for side in (left, right))
        for rank in range(len(along)):
            inside = left[rank, :, None] < lefts[:, :rank]
            inside &= right[rank, :, None] < rights[:, :rank]
            direction, source = np.divmod(np.flatnonzero(inside), max(rank, 1))
            source = source * along.shape[1] + direction
            ahead = along[rank].take(direction) - along.take(source)
            off = np.abs(aside[rank].take(direction) - aside.take(source))
            yield _Wakes(direction, source, (ahead > 0) * self.wake.deficit(ahead, off) ** 2)

    def _with_thrust(
        self, wakes: Iterator[_Wakes], speed_ups: Floats, speeds: Floats
    ) -> Iterator[Floats]:
        """Thrust depends on the waked speed, so each turbine waits for those upwind of it."""
        strength = np.empty((*speed_ups.shape, len(speeds)))
        for rank, (direction, source, squared_deficit) in enumerate(wakes):
            waked = (free := speed_ups[rank, :, None] * speeds).copy()
            if len(direction):
                firsts = np.flatnonzero(np.diff(direction, prepend=-1))
                terms = strength.reshape(-1, len(speeds)).take(source, axis=0)
                terms *= squared_deficit[:, None]
                waked[direction[firsts]] -= np.sqrt(np.add.reduceat(terms, firsts))
            np.square(free * self.turbine.induction(waked), out=strength[rank])
            yield waked


def _at_constant_thrust(
    wakes: Iterator[_Wakes], speed_ups: Floats, speeds: Floats
) -> Iterator[Floats]:
    for own, (direction, source, squared_deficit) in zip(speed_ups, wakes, strict=True):
        loads = np.bincount(direction, squared_deficit * speed_ups.take(source) ** 2, len(own))
        yield (own - np.sqrt(loads))[:, None] * speeds
