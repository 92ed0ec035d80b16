"""A share of the CPU's cores as a device."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.core.settings import StripSettings
from windray.devices.cpu.farm import CpuFarm
from windray.devices.cpu.modules import kernels
from windray.devices.farm import Group
from windray.devices.plane import PlaneKernels
from windray.devices.quota import Quota

_ALONE = Group(1, StripSettings(1, 0, 1, 1))


@dataclass(frozen=True)
class Cpu:
    threads: int = 1

    def check_progress(self) -> None:
        """Only the coordinator can tell that a CPU worker hangs."""

    def farm(self, grid: Grid, rng: np.random.Generator, group: Group | None = None) -> CpuFarm:
        return CpuFarm(grid, rng, group or _ALONE, self.threads)

    def plane_kernels(self, plane: Plane, rng: np.random.Generator) -> PlaneKernels:
        return PlaneKernels(plane, rng, _HostMemory(), Quota(teams=1, bytes=0))


class _HostMemory:
    def __init__(self) -> None:
        self._module = kernels("plane")

    def empty(self, size: int, dtype: DTypeLike) -> NDArray[Any]:
        return np.empty(size, dtype)

    def upload(self, array: NDArray[Any]) -> NDArray[Any]:
        return array.flatten()

    def download(self, array: NDArray[Any]) -> NDArray[Any]:
        return array

    def address(self, array: NDArray[Any]) -> int:
        return array.ctypes.data

    def run(self, model: str, name: str, width: int, structs: tuple[Any, ...]) -> None:
        getattr(getattr(self._module, model), name)(*(each.tobytes() for each in structs))
