"""A share of the CPU, or one GPU."""

from typing import Protocol

import numpy as np

from windray.devices.farm import Farm
from windray.devices.field import Field
from windray.plane import Plane
from windray.problem import Grid


class Device(Protocol):
    @property
    def threads(self) -> int:
        """How many searches at once keep it busy."""

    def farm(self, grid: Grid, rng: np.random.Generator) -> Farm:
        """An empty farm, for the calling thread."""

    def field(self, plane: Plane, rng: np.random.Generator) -> Field:
        """The plane's kernels, for the calling thread."""
