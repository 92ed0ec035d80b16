"""A share of the CPU, or one GPU."""

from typing import Protocol

import numpy as np

from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.devices.farm import Farm, Group
from windray.devices.plane import PlaneKernels


class Device(Protocol):
    @property
    def threads(self) -> int:
        """How many searches at once keep it busy."""

    def check_progress(self) -> None:
        """Raises if a search has hung. It is called from another thread."""

    def farm(self, grid: Grid, rng: np.random.Generator, group: Group | None = None) -> Farm:
        """An empty farm, for the calling thread. A GPU has a width of its own."""

    def plane_kernels(self, plane: Plane, rng: np.random.Generator) -> PlaneKernels:
        """The plane's kernels, for the calling thread."""
