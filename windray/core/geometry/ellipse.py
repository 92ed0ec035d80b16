"""Spacing that is wider along one axis than across it."""

import math
from dataclasses import dataclass

import numpy as np

from windray.core.arrays import Floats


@dataclass(frozen=True)
class Ellipse:
    """The shape alone: its short axis is the least spacing. The default is a circle."""

    elongation: float = 1.0  # the long axis over the short one
    bearing: float = 0.0  # of the long axis, in degrees clockwise from north

    @property
    def axis(self) -> Floats:
        return np.array([math.sin(angle := math.radians(self.bearing)), math.cos(angle)])

    @property
    def eccentricity(self) -> Floats:
        """As a vector e along the long axis. A step d counts as the root of d·d - (e·d)²."""
        return self.axis * math.sqrt(1 - self.elongation**-2)

    def stretched(self, steps: Floats, power: float = 1.0) -> Floats:
        """Turns a circle into the ellipse, or back with a power of -1."""
        along = (steps @ self.axis)[..., None] * self.axis
        return np.asarray(steps + (self.elongation**power - 1) * along)

    def lengths(self, steps: Floats) -> Floats:
        """What steps count as, against the least spacing."""
        steps = self.stretched(steps, -1) if self.elongation > 1 else steps
        return np.hypot(steps[..., 0], steps[..., 1])
