"""A site's wind. A direction is where it comes from, in degrees clockwise from north."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Points

FINE_DIRECTIONS = 360
USUAL_TURBULENCE = 0.077  # as at Horns Rev
_FASTEST_CASE = 60.0
_LEAST_TURBULENCE = 1e-3  # some models divide by it
_UNSEEN_TURN = 2.5  # degrees, for a rose that has no steps to halve


class Cases(NamedTuple):
    """The flow cases of each sector. An axis over turbines has one entry if all meet the same."""

    speeds: Floats  # that all turbines' free speeds are multiples of
    speed_ups: Floats  # those multiples, indexed [sector, turbine]
    shares: Floats  # of the year, indexed [sector, turbine, speed]


@dataclass(frozen=True, eq=False)
class Histogram:
    sectors: Floats
    speeds: Floats
    shares: Floats  # indexed [sector, speed]

    def cases(self, points: Points, factor: float, cut_out: float, blend: Floats | None) -> Cases:
        used = self.shares.any(axis=0)
        shares = self.shares if blend is None else blend / blend.sum(axis=0) @ self.shares
        return Cases(factor * self.speeds[used], np.ones((len(shares), 1)), shares[:, None, used])


@dataclass(frozen=True, eq=False)
class Weibull:
    """On a grid, with parameters between its nodes interpolated. One node holds everywhere."""

    sectors: Floats
    nodes: Floats  # frequency, A and k, indexed [y, x, parameter, sector]
    south_west: tuple[float, float] = (0.0, 0.0)
    pitch: float = 1.0

    @property
    def varies(self) -> bool:
        return self.nodes.shape[:2] != (1, 1)

    def covers(self, points: Points) -> NDArray[np.bool_]:
        """Up to half a cell beyond the outer nodes."""
        place, size = (points - self.south_west) / self.pitch, np.array(self.nodes.shape[1::-1])
        return np.asarray(((np.abs(place - (size - 1) / 2) <= size / 2) | (size == 1)).all(axis=1))

    def cases(self, points: Points, factor: float, cut_out: float, blend: Floats | None) -> Cases:
        """Whole speeds, each with the probability of half a step on either side."""
        local = self._at(points) if self.varies else self.nodes[0]
        frequency, scale, shape = local.transpose(1, 2, 0)
        usual = self.nodes[:, :, 1].mean(axis=(0, 1))[:, None]
        slowest = float((self.nodes[:, :, 1] / usual.T).min())
        if blend is not None:
            frequency = blend / blend.sum(axis=0) @ frequency
            scale, shape, usual = blend @ scale, blend @ shape, blend @ usual
        speeds = np.arange(1.0, math.floor(min(cut_out / slowest, _FASTEST_CASE)) + 1)
        edges = np.append(speeds - 0.5, speeds[-1] + 0.5) / (factor * usual[..., None])
        above = np.exp(-(edges ** shape[..., None]))
        return Cases(speeds, scale / usual, frequency[..., None] * -np.diff(above))

    def _at(self, points: Points) -> Floats:
        last = np.array(self.nodes.shape[1::-1]) - 1
        place = ((points - self.south_west) / self.pitch).clip(0, last)
        (west, south), (east, north) = np.floor(place).astype(int).T, np.ceil(place).astype(int).T
        right, up = (place % 1).T[..., None, None]
        lower, upper = (
            (1 - right) * self.nodes[row, west] + right * self.nodes[row, east]
            for row in (south, north)
        )
        return np.asarray((1 - up) * lower + up * upper)


Distribution: TypeAlias = Histogram | Weibull


class Turbulence(NamedTuple):
    """The ambient streamwise intensity: the nearest sector's, and linear between speeds."""

    sectors: Floats
    speeds: Floats
    values: Floats  # indexed [sector, speed]

    @classmethod
    def constant(cls, value: float) -> "Turbulence":
        return cls(np.zeros(1), np.zeros(1), np.full((1, 1), value))

    def __call__(self, directions: Floats, speeds: Floats) -> Floats:
        """Like the speeds, whose first axis is over the directions."""
        sector, found = _nearest(directions, self.sectors), np.empty(speeds.shape)
        for each in np.unique(sector):
            found[sector == each] = np.interp(
                speeds[sector == each], self.speeds, self.values[each]
            )
        return found.clip(min=_LEAST_TURBULENCE)

    def __str__(self) -> str:
        low, high = self.values.min(), self.values.max()
        return f"{low:.3g}" + f" to {high:.3g}" * bool(high > low)


class TimeSeries(NamedTuple):
    speeds: Floats
    directions: Floats  # NaN in a calm
    months: NDArray[np.intp]
    hours: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Climate:
    distribution: Distribution
    height: float | None = None  # at which it was measured, if known
    # Each sector's frequency is spread over those of so many directions that are nearest to it.
    # With none, the wind blows from the sectors' middles alone.
    directions: int | None = FINE_DIRECTIONS
    factor: float = 1.0  # on all speeds, for shear
    turn: float = 0.0  # in degrees, clockwise
    position: tuple[float, float] | None = None  # latitude and longitude of the mast, if known
    origin: str = ""  # how it was read, for the user
    shear: float | None = None  # the exponent of a power law, if one is known
    turbulence: Turbulence | None = None
    air_density: float | None = None  # in kg/m³, if the wind's own file states it
    interpolated: bool = False  # linearly between sectors, in place of the nearest one
    offset: float = 0.0  # of the first of the `directions`, in steps
    records: TimeSeries | None = None  # if it was made from some, and they are wanted

    @property
    def varies(self) -> bool:
        return isinstance(self.distribution, Weibull) and self.distribution.varies

    def mean_speed(self) -> float:
        """Over all sectors, and over all nodes of a grid."""
        if isinstance(given := self.distribution, Histogram):
            return self.factor * float(given.shares.sum(axis=0) @ given.speeds / given.shares.sum())
        nodes = given.nodes.reshape(-1, *given.nodes.shape[2:])
        frequency, scale, shape = nodes[:: max(len(nodes) // 1000, 1)].transpose(1, 0, 2)
        means = scale * np.vectorize(math.gamma)(1 + 1 / np.maximum(shape, 0.1))
        return self.factor * float((frequency * means).sum() / frequency.sum())

    def turned(self, degrees: float) -> "Climate":
        return replace(self, turn=self.turn + degrees)

    @property
    def is_round(self) -> bool:
        """Whether its sectors stand for wind from every direction."""
        return self.directions is not None or can_spread(self.distribution.sectors)

    def finely(self) -> "Climate":
        """Spread over at least the usual directions, if it can be."""
        if not self.is_round:
            return self
        least = max(self.directions or len(self.distribution.sectors), FINE_DIRECTIONS)
        return replace(self, directions=least)

    def unseen(self) -> "Climate":
        """The same wind, from directions that lie between those of any search."""
        return replace(self.finely(), offset=0.5) if self.is_round else self.turned(_UNSEEN_TURN)

    def cases(self, points: Points, cut_out: float) -> Cases:
        blend = nearness(self._spread(), self.distribution.sectors) if self.interpolated else None
        return self.distribution.cases(points, self.factor, cut_out, blend)

    def rose(self) -> tuple[Floats, NDArray[np.intp], Floats]:
        """Each direction, its sector among the `cases`, and its part of that sector's frequency."""
        sectors = self.distribution.sectors % 360
        if self.directions is None:
            order = np.argsort(sectors)
            return (sectors[order] + self.turn) % 360, order, np.ones(len(order))
        directions = self._spread()
        sector = np.arange(len(directions)) if self.interpolated else _nearest(directions, sectors)
        return (directions + self.turn) % 360, sector, 1 / np.bincount(sector)[sector]

    def _spread(self) -> Floats:
        assert self.directions
        return np.asarray((np.arange(self.directions) + self.offset) * (360 / self.directions))


def evenly_spaced(directions: Floats) -> bool:
    steps = np.diff(np.sort(directions % 360), append=(directions % 360).min() + 360)
    return bool(steps.min() > 0 and np.abs(steps - 360 / len(directions)).max() <= 1)


def can_spread(sectors: Floats) -> bool:
    return len(sectors) > 2 and evenly_spaced(sectors)


def nearness(directions: Floats, sectors: Floats) -> Floats:
    """The weights of linear interpolation round the circle, indexed [direction, sector]."""
    return np.column_stack(
        [np.interp(directions, sectors, each, period=360) for each in np.eye(len(sectors))]
    )


def _nearest(directions: Floats, sectors: Floats) -> NDArray[np.intp]:
    """A direction halfway between two sectors belongs to the later one."""
    apart = np.abs((directions[:, None] + 1e-6 - sectors + 180) % 360 - 180)
    return np.asarray(apart.argmin(axis=1))
