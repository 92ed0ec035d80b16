"""The box of cells round a farm. x runs downwind from the inlet, y to its left, and z up."""

import math
from dataclasses import dataclass

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.settings import LesSettings
from windray.devices.les import PATCH
from windray.flow.terrain.mesh import axes_of

SPONGE = 1.5  # diameters before the outlet, in which eddies are damped
BLOCKAGE = 0.1  # that the default height aims at; at 0.2, Horns Rev makes 7% more
_LEAST_SPREAD = 0.08  # of a wake's edge, for each metre downwind
_HEADROOM = 2.0  # diameters above the highest tip
_LOWEST, _HIGHEST = 5, 15  # diameters, by default; the atmosphere's boundary layer is no deeper


@dataclass(frozen=True)
class Box:
    direction: float
    origin: tuple[float, float]  # on the map, of the inlet's right end
    cell: float  # metres
    nx: int
    ny: int
    nz: int
    first_rotor: float  # cells from the inlet
    sponge: float  # cells

    @property
    def cells(self) -> int:
        return self.nx * self.ny * self.nz

    def in_cells(self, points: Points) -> Floats:
        return np.asarray((points - self.origin) @ axes_of(self.direction).T / self.cell)

    def centres(self, count: int) -> Floats:
        """Of so many cells along an axis, in metres."""
        return np.arange(0.5, count, dtype=float) * self.cell


def box_around(
    points: Points,
    direction: float,
    cell: float,
    diameter: float,
    highest_tip: float,
    rotor_area: float,
    turbulence: float,
    settings: LesSettings,
) -> Box:
    """So wide that no wake which leaves by one side, and enters by the other, meets a turbine.
    By default it is so high that the rotors, whose areas add up to `rotor_area`, block little."""
    x, y = (points @ (axes := axes_of(direction)).T).T
    spread = max(turbulence, _LEAST_SPREAD)
    reach = max(np.ptp(y + spread * x), np.ptp(y - spread * x))
    ny = math.ceil(round(max(reach + diameter, np.ptp(y) + settings.width * diameter) / cell, 6))
    length = np.ptp(x) + (settings.upstream + settings.downstream + SPONGE) * diameter
    enough = min(max(round(rotor_area / (BLOCKAGE * ny * cell * diameter)), _LOWEST), _HIGHEST)
    height = max((settings.height or enough) * diameter, highest_tip + _HEADROOM * diameter)
    corner = x.min() - settings.upstream * diameter, (y.min() + y.max() - ny * cell) / 2
    east, north = (corner @ axes).tolist()
    return Box(
        direction,
        (east, north),
        cell,
        PATCH * math.ceil(round(length / cell / PATCH, 6)),
        ny,
        math.ceil(round(height / cell, 6)),
        settings.upstream * diameter / cell,
        SPONGE * diameter / cell,
    )
