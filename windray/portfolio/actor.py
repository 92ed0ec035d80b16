"""What a worker actor does: it opens its device, and then serves the coordinator actor."""

import os
from collections.abc import Sequence
from typing import Any

import ray

from windray.devices import selfcheck
from windray.devices.cpu import Cpu
from windray.devices.cuda.gpu import Gpu
from windray.devices.farm import Device
from windray.portfolio.worker import Worker
from windray.problem import Grid
from windray.settings import Settings


class WorkerActor:
    def __init__(self, grids: Sequence[Grid], settings: Settings) -> None:
        self._grids = grids
        self._settings = settings
        self._device: Device = Cpu()
        self._name = ""

    def open_cpu(self, number: int, threads: int) -> str:
        """Returns the worker's name."""
        self._device, self._name = Cpu(threads), f"cpu-{number}"
        return self._name

    def open_gpu(self, specimen: Grid) -> str:
        """Checks the one GPU that Ray has left visible, and returns the worker's name."""
        self._device = Gpu(self._settings.gpu)
        selfcheck.check(self._device, specimen)
        self._name = f"gpu-{os.environ['CUDA_VISIBLE_DEVICES']}"
        return self._name

    def serve(self, desk: Any) -> None:
        ray.get(desk.join.remote(self._name, self._device.threads))
        worker = Worker(self._name, self._device, self._grids, self._settings.algorithm)
        worker.serve(lambda seat, outcome: ray.get(desk.exchange.remote(seat, outcome)))
