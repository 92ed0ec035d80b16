"""A site's wind. A direction is where it comes from, in degrees clockwise from north."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Points

FINE_DIRECTIONS = 360
_FASTEST_CASE = 60.0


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

    def cases(self, points: Points, factor: float, cut_out: float) -> Cases:
        used = self.shares.any(axis=0)
        ones = np.ones((len(self.sectors), 1))
        return Cases(factor * self.speeds[used], ones, self.shares[:, None, used])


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

    def cases(self, points: Points, factor: float, cut_out: float) -> Cases:
        """Whole speeds, each with the probability of half a step on either side."""
        local = self._at(points) if self.varies else self.nodes[0]
        frequency, scale, shape = local.transpose(1, 2, 0)
        usual = self.nodes[:, :, 1].mean(axis=(0, 1))[:, None]
        slowest = float((self.nodes[:, :, 1] / usual.T).min())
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

    def cases(self, points: Points, cut_out: float) -> Cases:
        return self.distribution.cases(points, self.factor, cut_out)

    def rose(self) -> tuple[Floats, NDArray[np.intp], Floats]:
        """Each direction, its sector, and its part of that sector's frequency."""
        sectors = self.distribution.sectors % 360
        if self.directions is None:
            order = np.argsort(sectors)
            return (sectors[order] + self.turn) % 360, order, np.ones(len(order))
        directions = np.linspace(0.0, 360.0, self.directions, endpoint=False)
        # A direction halfway between two sectors belongs to the later one.
        sector = np.abs((directions[:, None] + 1e-6 - sectors + 180) % 360 - 180).argmin(axis=1)
        return (directions + self.turn) % 360, sector, 1 / np.bincount(sector)[sector]
