"""The wake models in binary64. Lengths are in rotor diameters."""

import math
from dataclasses import dataclass

import numpy as np

from windray.plane import Floats

_ROTOR = 0.5
_SIGMAS = 7  # beyond which a Gaussian wake is under 1e-10 of its depth


@dataclass(frozen=True)
class Jensen:
    """A top hat, felt at the rotor's centre or by the part of the rotor that it overlaps."""

    k: float = 0.04
    rotor: str = "centre"

    @property
    def cone(self) -> tuple[float, float]:
        """The half-width, at the rotor and for each unit downwind, beyond which nothing is felt."""
        return _ROTOR * (2 if self.rotor == "overlap" else 1), self.k

    def deficit(self, along: Floats, aside: Floats) -> Floats:
        """Within the cone, as a share of the deficit right behind the rotor."""
        radius = _ROTOR + self.k * along
        felt = _covered(radius, aside) if self.rotor == "overlap" else 1.0
        return np.asarray(felt * (_ROTOR / radius) ** 2)

    def __str__(self) -> str:
        return f"Jensen, k = {self.k:g}, rotor {self.rotor}"


@dataclass(frozen=True)
class Iea37:
    """The simplified Gaussian wake of IEA Wind Task 37. Its thrust coefficient is always 8/9."""

    k: float = 0.0324555

    @property
    def cone(self) -> tuple[float, float]:
        return _SIGMAS / math.sqrt(8), _SIGMAS * self.k

    def deficit(self, along: Floats, aside: Floats) -> Floats:
        """As a share of the free speed."""
        variance = (self.k * along + 1 / math.sqrt(8)) ** 2
        depth = 1 - np.sqrt(1 - (8 / 9) / (8 * variance))
        return np.asarray(depth * np.exp(-(aside**2) / (2 * variance)))

    def __str__(self) -> str:
        return f"IEA37 Gaussian, k = {self.k:g}"


def _covered(radius: Floats, aside: Floats) -> Floats:
    """The share of a rotor that lies in a wake at least as wide as itself."""
    share, partly = np.ones_like(aside), aside > radius - _ROTOR
    wide, apart = radius[partly], aside[partly]
    area = np.zeros_like(wide)
    for own, other in ((wide, _ROTOR), (_ROTOR, wide)):
        angle = np.arccos(np.clip((apart**2 + own**2 - other**2) / (2 * apart * own), -1, 1))
        area += own**2 * (angle - np.sin(2 * angle) / 2)
    share[partly] = area / (math.pi * _ROTOR**2)
    return share
