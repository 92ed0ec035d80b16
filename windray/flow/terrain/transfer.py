"""Carries a mast's climate to other places, by the speed-up and turning between it and them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.climate import Climate, Histogram, nearness
from windray.flow.terrain.field import WindField

_PARTS = 360  # into which the mast's sectors are split
_MOST_SECTORS = 36
_LEAST_ADVANCE = 0.25  # of the mast's direction with the inflow's; turning is limited to keep it
_POINTS_AT_ONCE = 1000
_SHAPES = np.geomspace(12, 0.8, 400)  # Weibull's k
_LEAST_SCALE = 0.5  # m/s


class Mast(NamedTuple):
    place: Floats
    height: float
    climate: Climate


class LocalClimates(NamedTuple):
    """Each is indexed [point, sector], by the direction of the wind at that point."""

    shares: Floats
    means: Floats  # of the speed
    cubes: Floats  # the mean of its cube
    turbulence: Floats
    inflow_angles: Floats  # the mean of their size, weighted by energy

    @property
    def sectors(self) -> Floats:
        return np.linspace(0.0, 360.0, self.shares.shape[1], endpoint=False)

    def overall(self) -> "LocalClimates":
        """As one sector."""
        time, energy = self.shares, self.shares * self.cubes
        pairs = (
            (self.means, time),
            (self.cubes, time),
            (self.turbulence, time),
            (self.inflow_angles, energy),
        )
        return LocalClimates(
            np.ones((len(time), 1)), *(np.average(a, 1, b, keepdims=True) for a, b in pairs)
        )

    def weibull(self) -> tuple[Floats, Floats]:
        """A and k, which keep both the mean speed and the power density."""
        gamma = np.vectorize(math.gamma)
        first, third = gamma(1 + 1 / _SHAPES), gamma(1 + 3 / _SHAPES)
        ratios, own = third / first**3, self.cubes / self.means**3
        scales = self.means / np.interp(own, ratios, first)
        return scales.clip(min=_LEAST_SCALE), np.interp(own, ratios, _SHAPES)


class Transfer:
    """The fields go evenly round, from north."""

    def __init__(self, fields: Sequence[WindField], mast: Mast) -> None:
        self._fields, self._mast = fields, mast
        winds = [each.at(mast.place[None], mast.height) for each in fields]
        self._speeds, turning = (np.concatenate([each[i] for each in winds]) for i in (0, 1))
        step = 360 / len(fields)
        most = (1 - _LEAST_ADVANCE) * step
        for _ in range(
            100
        ):  # in a lee the wind may swing back, and could not be told from its direction
            excess = (np.roll(turning, -1) - turning - most).clip(min=0)
            turning += (excess - np.roll(excess, 1)) / 2
        self._turning, self._seen = turning, step * np.arange(len(fields)) - turning

    def shelter(self) -> Floats:
        """The mast's speed over the inflow's at its height, for each field."""
        return self._speeds / [each.inflow(np.array(self._mast.height)) for each in self._fields]

    def ratios(self, points: Points, heights: Floats, directions: Floats) -> Floats:
        """Of speeds to the mast's, for wind from these directions there, indexed [point,
        direction]."""
        return np.asarray(self._winds(points, heights)[0] @ self._blend(directions))

    def climates(self, points: Points, heights: Floats) -> LocalClimates:
        parts = [
            self._climates(
                points[first : first + _POINTS_AT_ONCE], heights[first : first + _POINTS_AT_ONCE]
            )
            for first in range(0, len(points), _POINTS_AT_ONCE)
        ]
        return LocalClimates(*map(np.vstack, zip(*parts, strict=True)))

    def _blend(self, directions: Floats) -> Floats:
        return nearness(directions, self._seen).T

    def _winds(self, points: Points, heights: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Ratios, turning from the mast's wind, inflow angles and turbulence, indexed [point,
        field]."""
        winds = [each.at(points, heights) for each in self._fields]
        speeds, turning, angles, deviations = (
            np.column_stack(each) for each in zip(*winds, strict=True)
        )
        return (
            speeds / self._speeds,
            turning - self._turning,
            angles,
            (deviations / speeds).clip(max=1),
        )

    def _climates(self, points: Points, heights: Floats) -> LocalClimates:
        directions, shares, means, cubes = _parts(self._mast.climate)
        blend, sectors = (
            self._blend(directions),
            min(len(self._mast.climate.distribution.sectors), _MOST_SECTORS),
        )
        sectors = sectors if self._mast.climate.is_round else _MOST_SECTORS
        ratios, turning, angles, turbulence = (
            each @ blend for each in self._winds(points, heights)
        )
        energy = cubes * ratios**3
        # A part is shared between the two sectors that it may overlap.
        width = sectors / _PARTS
        start = (directions - turning) * sectors / 360 + 0.5 - width / 2
        first, spill = np.floor(start).astype(int), ((start % 1 + width - 1) / width).clip(min=0)
        row = sectors * np.arange(len(points))[:, None]

        def summed(values: Floats | float) -> Floats:
            total = sum(
                np.bincount(
                    (row + (first + i) % sectors).ravel(),
                    (shares * part * values).ravel(),
                    row.size * sectors,
                )
                for i, part in enumerate((1 - spill, spill))
            )
            own = np.reshape(total, (-1, sectors))
            return np.asarray(own + 1e-9 * own.sum(axis=1, keepdims=True))  # so no sector is empty

        time, power = summed(1.0), summed(energy)
        return LocalClimates(
            time / time.sum(axis=1, keepdims=True),
            summed(means * ratios) / time,
            power / time,
            summed(turbulence) / time,
            summed(np.abs(angles) * energy) / power,
        )


def _parts(climate: Climate) -> tuple[Floats, Floats, Floats, Floats]:
    """Directions, and each one's share of the time, mean speed and mean cube."""
    given = climate.distribution
    if isinstance(given, Histogram):
        shares = given.shares.sum(axis=1)
        means, cubes = (
            given.shares @ given.speeds**power / shares.clip(min=1e-300) for power in (1, 3)
        )
    else:
        shares, scales, shapes = given.nodes[0, 0]
        means, cubes = (
            scales**power * np.vectorize(math.gamma)(1 + power / shapes) for power in (1, 3)
        )
    if climate.is_round:
        climate = replace(
            climate, directions=max(_PARTS, len(shares)), offset=0.5, interpolated=False
        )
    directions, sector, part = climate.rose()
    return (
        directions,
        part * shares[sector],
        means[sector].clip(min=1e-3),
        cubes[sector].clip(min=1e-9),
    )
