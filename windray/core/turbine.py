"""A type of turbine. Speeds are in m/s, powers in kW and lengths in metres."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats

AIR_DENSITY = 1.225  # kg/m³, for which power curves are taken to hold unless they say otherwise
_FULL_POWER = 0.95  # of the peak; measured curves waver below it


class Curve(NamedTuple):
    """Linear between its points, and `outside` beyond them."""

    speeds: Floats
    values: Floats
    outside: float = 0.0

    def __call__(self, speed: Floats) -> Floats:
        return np.interp(speed, self.speeds, self.values, self.outside, self.outside)

    @property
    def cut_out(self) -> float:
        return float(self.speeds[min(np.flatnonzero(self.values)[-1] + 1, len(self.speeds) - 1)])

    @property
    def peak(self) -> float:
        return float(self.values.max())

    def faster(self, ratio: float, up_to: float) -> "Curve":
        """As if the wind were `ratio` times as fast, at speeds up to a limit."""
        if (up_to := min(up_to, float(self.speeds[-1]))) <= self.speeds[0]:
            return self
        below, above = self.speeds < up_to * min(ratio, 1), self.speeds > up_to
        last = np.interp(up_to * min(ratio, 1) * (1 - 1e-12), self.speeds, self.values)
        speeds = self.speeds[below] / ratio, [up_to / max(ratio, 1), up_to], self.speeds[above]
        values = self.values[below], [last, last], self.values[above]
        return Curve(np.concatenate(speeds), np.concatenate(values), self.outside)


class Cubic(NamedTuple):
    """The power curve of IEA Wind Task 37."""

    cut_in: float
    rated_speed: float
    cut_out: float
    peak: float

    def __call__(self, speed: Floats) -> Floats:
        ramp = np.clip((speed - self.cut_in) / (self.rated_speed - self.cut_in), 0, 1)
        return np.where(speed < self.cut_out, self.peak * ramp * ramp * ramp, 0.0)


@dataclass(frozen=True, eq=False)
class Turbine:
    name: str
    diameter: float
    hub_height: float
    power: Curve | Cubic
    thrust: Curve | None
    origin: str = ""  # how it was read, for the user
    air_density: float = AIR_DENSITY  # for which its curves hold

    def in_air(self, density: float) -> "Turbine":
        """As IEC 61400-12-1 has it for pitch control: the wind counts by its power, so its speed
        by the cube root of the density. The turbine still cuts out at the same true speed."""
        ratio, power = (density / self.air_density) ** (1 / 3), self.power
        if isinstance(power, Cubic):
            full = power.cut_out
            power = power._replace(
                cut_in=power.cut_in / ratio, rated_speed=power.rated_speed / ratio
            )
        else:
            full = float(power.speeds[power.values >= _FULL_POWER * power.peak][-1])
            power = power.faster(ratio, full)
        thrust = self.thrust and self.thrust.faster(ratio, full)
        return replace(self, power=power, thrust=thrust, air_density=density)


class Polar(NamedTuple):
    """An aerofoil's coefficients, by its angle of attack in degrees."""

    angles: Floats
    lift: Floats
    drag: Floats


class Blades(NamedTuple):
    """A rotor's blades, by sections from root to tip, and how fast they turn."""

    number: int
    radii: Floats
    chords: Floats
    twists: Floats  # in degrees, with the pitch
    polars: tuple[Polar, ...]
    tip_speed_ratio: float
    least_rpm: float
    most_rpm: float
    efficiency: float  # from the shaft to the grid
