"""The lattice's values for the air and the box's boundaries."""

import math
from typing import Any

import numpy as np

from windray.core.arrays import Floats
from windray.devices.les import PATCH, Singles
from windray.flow.les.case import SOUND_SPEED, Case
from windray.flow.les.inflow import profile

_AIR_VISCOSITY = 1.5e-5  # m²/s
_SPONGE_VISCOSITY = 0.03
_LIMITER = 0.01
_KARMAN = 0.4
# Smagorinsky's constant in the lowest layers, whose eddies are too small for the grid.
_WALL_MIXING = (0.3, 0.15)
# Beyond this the tuned rates of third order near a pole, and plain ones take over.
_MOST_TUNED_VISCOSITY = 0.005


def still_box(nx: int, ny: int, nz: int, viscosity: float | Floats) -> dict[str, Any]:
    """Periodic along x and y, between walls with no friction. The viscosity may vary along x."""
    return {
        "nx": nx,
        "ny": ny,
        "nz": nz,
        "is_periodic": 1,
        "limiter": _LIMITER,
        "galilean": 1,
        "rates": _rates(np.broadcast_to(viscosity, nx)),
        "smagorinsky": np.zeros(nz, np.float32),
        "patches": np.full((nz, ny, nx // PATCH), -1, np.int32),
        "ground": np.zeros((2, 2, ny, nx), np.float32),
    }


def wind_tunnel(case: Case, planes: int) -> dict[str, Any]:
    """With room for so many planes of inflow."""
    box, speeds, roughness = case.box, profile(case), case.wind.roughness
    depth = ((np.arange(box.nx) + 1 - box.nx) / box.sponge + 1).clip(0, 1)
    air = _AIR_VISCOSITY / (case.speed_unit * box.cell)
    values = still_box(
        box.nx, box.ny, box.nz, air + _SPONGE_VISCOSITY * np.sin(np.pi / 2 * depth) ** 2
    )
    constants = np.full(box.nz, case.smagorinsky)
    if roughness:
        constants[: len(_WALL_MIXING)] = np.maximum(_WALL_MIXING, case.smagorinsky)
        values["ground_drag"] = (_KARMAN / math.log1p(1.5 * box.cell / roughness)) ** 2
    values["ground"][:, 0] = speeds[1]
    outflow = np.zeros((box.nz, box.ny, 3), np.float32)
    outflow[..., 0] = speeds[:, None]
    return values | {
        "is_periodic": 0,
        "smagorinsky": (18 * math.sqrt(2) * constants**2).astype(np.float32),
        "inflow": np.zeros((planes, box.nz, box.ny, 3), np.float32),
        "outflow": outflow,
        "outflow_rate": 0.25 * SOUND_SPEED / box.nx,  # Poinsot and Lele's
        "clock": np.zeros(2, np.float32),
        "speed": case.lattice_speed,
    }


def _rates(viscosity: Floats) -> Singles:
    """The shear rate, and one less those of third order, which Geier and others (2017) chose so
    that diffusion is accurate to fourth order."""
    w = 1 / (3 * viscosity + 0.5)
    t = 1 / (3 * viscosity.clip(max=_MOST_TUNED_VISCOSITY) + 0.5)
    third = [
        8 * (t - 2) * (1 + 2 * t) / (7 * t**2 - 14 * t - 8),
        8 * (t - 2) * (4 * t - 7) / (9 * t**2 - 50 * t + 56),
        24 * (t - 2) * (3 * t**2 - 7 * t - 2) / (29 * t**3 - 130 * t**2 + 152 * t + 48),
    ]
    tuned = (2 - viscosity / _MOST_TUNED_VISCOSITY).clip(0, 1)
    return np.array([w, *(tuned * (1 - each) for each in third)], np.float32)
