"""One GPU as a device, shared among several searches."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from windray.devices.cuda.fan import Allowance
from windray.devices.cuda.farm import CudaFarm
from windray.devices.cuda.runtime import DeviceArray, Runtime
from windray.devices.field import Field
from windray.plane import Plane
from windray.problem import Grid
from windray.settings import GpuSettings


class Gpu:
    def __init__(self, settings: GpuSettings, ordinal: int = 0) -> None:
        self.runtime = Runtime(ordinal)
        teams = self.runtime.multiprocessors * settings.teams_per_multiprocessor
        self.threads = min(max(teams // settings.teams_per_search, 1), settings.max_searches)
        memory = int(self.runtime.free_bytes * settings.memory_share)
        self.allowance = Allowance(teams // self.threads, memory // self.threads)
        self._settings = settings
        self._winds: WeakKeyDictionary[Grid, DeviceArray] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def farm(self, grid: Grid, rng: np.random.Generator) -> CudaFarm:
        self.runtime.enter()
        with self._lock:
            if grid not in self._winds:
                self._winds[grid] = self.runtime.upload(grid.wind)
            wind = self._winds[grid]
        return CudaFarm(grid, rng, self.runtime, wind, self.allowance, self._settings)

    def field(self, plane: Plane, rng: np.random.Generator) -> Field:
        self.runtime.enter()
        return Field(plane, rng, self.runtime, self.allowance)
