"""One GPU as a device, shared among several searches."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.core.settings import GpuSettings
from windray.devices.cuda.farm import CudaFarm
from windray.devices.cuda.runtime import DeviceArray, Runtime
from windray.devices.farm import Group
from windray.devices.plane import PlaneKernels
from windray.devices.quota import Quota


class Gpu:
    def __init__(self, settings: GpuSettings, ordinal: int = 0) -> None:
        self.runtime = Runtime(ordinal)
        teams = self.runtime.multiprocessors * settings.teams_per_multiprocessor
        self.threads = min(max(teams // settings.teams_per_search, 1), settings.max_searches)
        memory = int(self.runtime.free_bytes * settings.memory_share)
        self.quota = Quota(teams // self.threads, memory // self.threads)
        self._settings = settings
        self._winds: WeakKeyDictionary[Grid, DeviceArray] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def check_progress(self) -> None:
        if self.runtime.longest_wait() > self._settings.patience:
            raise TimeoutError(f"a launch has not ended in {self._settings.patience:g} s")

    def farm(self, grid: Grid, rng: np.random.Generator, group: Group | None = None) -> CudaFarm:
        self.runtime.enter()
        with self._lock:
            if grid not in self._winds:
                self._winds[grid] = self.runtime.upload(grid.wind)
            wind = self._winds[grid]
        least_turbines = group.strips.least_turbines if group else 1
        return CudaFarm(grid, rng, self.runtime, wind, self.quota, self._settings, least_turbines)

    def plane_kernels(self, plane: Plane, rng: np.random.Generator) -> PlaneKernels:
        self.runtime.enter()
        return PlaneKernels(plane, rng, self.runtime, self.quota)
