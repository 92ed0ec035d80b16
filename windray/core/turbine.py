"""A type of turbine. Speeds are in m/s, powers in kW and lengths in metres."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats

AIR_DENSITY = 1.225  # kg/m³, for which power curves are taken to hold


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
