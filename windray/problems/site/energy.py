"""Annual energy in binary64: the judge of every layout on a real site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points, no_points
from windray.core.climate import USUAL_TURBULENCE, Climate, Turbulence
from windray.core.turbine import Turbine
from windray.formats.turbines.thrust import estimate_thrust
from windray.problems.site.wake import Rotors, Wake

HOURS = 8760
_MWH_PER_KW = HOURS / 1000
_CASES_AT_ONCE = 30_000  # keeps the arrays in cache


class Energy(NamedTuple):
    """In MWh a year, indexed [direction, turbine]."""

    directions: Floats
    gross: Floats
    net: Floats


class Neighbour(NamedTuple):
    """Another farm, of one type of turbine."""

    name: str
    points: Points
    turbine: Turbine


class _Flow(NamedTuple):
    """Some of the directions. Arrays are indexed [direction, turbine, case]."""

    shares: Floats  # of the year
    free_powers: Floats
    speeds: Floats
    turbulence: Floats | None


@dataclass(frozen=True, eq=False)
class Physics:
    """Wherever results go by turbine, the site's own come first, and then each neighbour's."""

    turbine: Turbine
    climate: Climate
    wake: Wake
    neighbours: tuple[Neighbour, ...] = ()

    @property
    def ambient_turbulence(self) -> Turbulence:
        return self.climate.turbulence or Turbulence.constant(USUAL_TURBULENCE)

    @property
    def neighbour_points(self) -> Points:
        return np.vstack([no_points(), *(each.points for each in self.neighbours)])

    def gross(self, points: Points) -> Floats:
        """What each turbine would make alone."""
        cases = self.climate.cases(points, self.turbine.power.cut_out)
        powers = self.turbine.power(cases.speed_ups[..., None] * cases.speeds)
        return np.broadcast_to(_MWH_PER_KW * (cases.shares * powers).sum(axis=(0, 2)), len(points))

    def energy(self, points: Points) -> Energy:
        gross, net, count = [], [], len(points) + len(self.neighbour_points)
        for flow in self._flows(points):
            gross.append((flow.shares * flow.free_powers).sum(axis=2))
            net.append((flow.shares * self.powers(flow.speeds, len(points))).sum(axis=2))
        directions = self.climate.rose()[0]
        in_mwh = (_MWH_PER_KW * np.vstack(each) for each in (gross, net))
        return Energy(directions, *(np.broadcast_to(e, (len(directions), count)) for e in in_mwh))

    def turbulence(self, points: Points) -> tuple[Floats, Floats]:
        """Each turbine's mean intensity while it runs, and that from its worst direction.

        They are Niayifar's, whatever the site's model, since no other adds any.
        """
        sums, times = [], []
        for flow in self.under(Wake("niayifar"))._flows(points):
            assert flow.turbulence is not None
            running = np.broadcast_to(flow.shares * (flow.free_powers > 0), flow.speeds.shape)
            sums.append((running * flow.turbulence).sum(axis=2))
            times.append(running.sum(axis=2))
        total, time = np.vstack(sums), np.vstack(times).clip(min=1e-300)
        return total.sum(axis=0) / time.sum(axis=0), (total / time).max(axis=0)

    def under(self, wake: Wake) -> "Physics":
        """With thrust estimated for any turbine that lacks it."""

        def complete(turbine: Turbine) -> Turbine:
            return replace(turbine, thrust=turbine.thrust or estimate_thrust(turbine))

        neighbours = tuple(e._replace(turbine=complete(e.turbine)) for e in self.neighbours)
        return Physics(complete(self.turbine), self.climate, wake, neighbours)

    def waked(
        self, points: Points, directions: Floats, free: Floats, probes: Points | None = None
    ) -> tuple[Floats, Floats | None]:
        """The speeds at the rotors, and their turbulence if the model has any. Like the free
        speeds, both are indexed [direction, turbine, case]. Probes are points at hub height, and
        come last."""
        probes = no_points() if probes is None else probes
        rotors = [*self._rotors(len(points)), Rotors(len(probes), None, self.turbine.hub_height)]
        places = np.vstack([points, self.neighbour_points, probes])
        x, y = (places - places[:1]).T
        sin, cos = np.sin(np.radians(directions))[:, None], np.cos(np.radians(directions))[:, None]
        speeds = np.empty((len(directions), len(places), free.shape[2]))
        speeds[:] = free
        turbulence = None
        if self.wake.model.uses_turbulence:
            turbulence = np.empty(speeds.shape)
            ambient = np.broadcast_to(free, (len(directions), *free.shape[1:]))
            turbulence[:] = self.ambient_turbulence(directions - self.climate.turn, ambient)
        self.wake.slow_down(rotors, -x * sin - y * cos, x * cos - y * sin, speeds, turbulence)
        return speeds, turbulence

    def shear(self, own: int) -> Floats:
        """Each turbine's free speed over that at the site's hub height, or one 1 for all."""
        rotors = self._rotors(own)
        if not (self.climate.shear and self.neighbours):
            return np.ones(1)
        heights = np.repeat([each.height for each in rotors], [each.number for each in rotors])
        return np.asarray((heights / self.turbine.hub_height) ** self.climate.shear)

    def _rotors(self, own: int) -> list[Rotors]:
        types = [(own, self.turbine), *((len(e.points), e.turbine) for e in self.neighbours)]
        return [Rotors(number, turbine, turbine.hub_height) for number, turbine in types]

    def powers(self, speeds: Floats, own: int) -> Floats:
        """Like the speeds, which are indexed [direction, turbine, case]."""
        if not self.neighbours:
            return self.turbine.power(speeds)
        ends = np.cumsum([each.number for each in self._rotors(own)])
        parts = np.split(
            np.broadcast_to(speeds, (len(speeds), ends[-1], speeds.shape[2])), ends[:-1], 1
        )
        types = self.turbine, *(each.turbine for each in self.neighbours)
        return np.hstack([each.power(part) for each, part in zip(types, parts, strict=True)])

    def _flows(self, points: Points) -> Iterator[_Flow]:
        places, shear = np.vstack([points, self.neighbour_points]), self.shear(len(points))
        cut_out = max(each.turbine.power.cut_out for each in self._rotors(0) if each.turbine)
        speeds, speed_ups, shares = self.climate.cases(places, cut_out / shear.min())
        free = (speed_ups * shear)[..., None] * speeds
        powers = self.powers(free, len(points))
        # A case that is too slow for every free turbine is too slow for the waked ones.
        slowest = int(powers.any(axis=(0, 1)).argmax()) if (np.diff(speeds) > 0).all() else 0
        shares, free, powers = (each[..., slowest:] for each in (shares, free, powers))
        directions, sector, part = self.climate.rose()
        step = max(1, _CASES_AT_ONCE // max(len(places) * free.shape[2], 1))
        for some in (slice(first, first + step) for first in range(0, len(directions), step)):
            own = sector[some]
            waked = self.waked(points, directions[some], free[own])
            yield _Flow(part[some, None, None] * shares[own], powers[own], *waked)
