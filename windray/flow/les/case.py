"""All that decides one simulation: a farm, a box and one wind. Units are SI, and kW for power."""

import hashlib
import math
from dataclasses import dataclass, fields, is_dataclass
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Points
from windray.core.turbine import Blades, Turbine
from windray.flow.les.box import Box

SOUND_SPEED = 1 / math.sqrt(3)  # on the lattice
PAIRS_PER_SAMPLE = 16  # of steps; at Mach 0.1 the wind moves about two cells meanwhile
BLOCKS = 10  # whose means give a standard error

_SPIN_UP = 1.25  # times that the wind passes through the box
_SETTLED_WAKE = 8  # diameters that the wind goes before a rotor's own wake has its full effect
_SOLVER = b"cumulant 1"  # to be changed whenever the same case would give another result


class TurbineGroup(NamedTuple):
    points: Points
    turbine: Turbine  # with a thrust curve

    @property
    def rotor_area(self) -> float:
        return len(self.points) * math.pi / 4 * self.turbine.diameter**2


class Wind(NamedTuple):
    """At the height of the first group's hubs."""

    speed: float
    turbulence: float  # the streamwise intensity that shall reach the first rotor
    roughness: float  # zero for uniform wind over ground with no friction
    seed: int


@dataclass(frozen=True, eq=False)
class Case:
    box: Box
    groups: tuple[TurbineGroup, ...]
    wind: Wind
    duration: float  # over which results are averaged
    mach: float = 0.1
    smagorinsky: float = 0.0
    blades: Blades | None = None  # with these, the first group are actuator lines

    @property
    def turbine(self) -> Turbine:
        return self.groups[0].turbine

    @property
    def points(self) -> Points:
        return np.vstack([each.points for each in self.groups])

    @property
    def lattice_speed(self) -> float:
        """Of the wind, in cells a step."""
        return self.mach * SOUND_SPEED

    @property
    def speed_unit(self) -> float:
        return self.wind.speed / self.lattice_speed

    @property
    def step_seconds(self) -> float:
        return self.box.cell / self.speed_unit

    @property
    def cells_per_diameter(self) -> float:
        return self.turbine.diameter / self.box.cell

    @property
    def blockage(self) -> float:
        """The area of all rotors, over the box's cross-section."""
        section = self.box.ny * self.box.nz * self.box.cell**2
        return sum(each.rotor_area for each in self.groups) / section

    @property
    def cells_per_sample(self) -> float:
        return 2 * PAIRS_PER_SAMPLE * self.lattice_speed

    @property
    def spin_up_samples(self) -> int:
        """The first rotor's averaging begins earlier, by the wind's time from it to the outlet."""
        settled = self.box.nx - self.box.first_rotor + _SETTLED_WAKE * self.cells_per_diameter
        return math.ceil(max(_SPIN_UP * self.box.nx, settled) / self.cells_per_sample)

    @property
    def averaged_samples(self) -> int:
        seconds = 2 * PAIRS_PER_SAMPLE * self.step_seconds
        return BLOCKS * math.ceil(self.duration / seconds / BLOCKS)

    @property
    def samples(self) -> int:
        return self.spin_up_samples + self.averaged_samples

    @property
    def steps(self) -> int:
        return 2 * PAIRS_PER_SAMPLE * self.samples

    def digest(self) -> str:
        return hashlib.sha256(_SOLVER + _as_bytes(self)).hexdigest()[:32]


def _as_bytes(value: object) -> bytes:
    """The numbers alone, rounded so that another machine's sines make no other case."""
    if is_dataclass(value):
        value = tuple(getattr(value, each.name) for each in fields(value))
    if isinstance(value, tuple):
        return b"(" + b",".join(map(_as_bytes, value)) + b")"
    if isinstance(value, int):
        return str(value).encode()
    if isinstance(value, float | np.ndarray):
        return (np.round(np.asarray(value, float), 6) + 0.0).tobytes()
    return b""
