"""What a worker actor does: it opens its device, and then serves the coordinator actor."""

import os
from collections.abc import Sequence
from typing import Any

import ray

from windray.devices import selfcheck
from windray.devices.cpu import Cpu
from windray.devices.cuda.gpu import Gpu
from windray.devices.device import Device
from windray.portfolio.worker import Worker
from windray.problem import Arena
from windray.settings import AlgorithmSettings, GpuSettings


class WorkerActor:
    """Keeps nothing from one run to the next but its device."""

    def __init__(self) -> None:
        self._device: Device = Cpu()

    def open_cpu(self, number: int, threads: int) -> str:
        """Returns the worker's name on its node."""
        self._device = Cpu(threads)
        return f"cpu-{number}"

    def open_gpu(self, settings: GpuSettings, specimen: Arena) -> str:
        """Checks the one GPU that Ray has left visible, and returns the worker's name."""
        self._device = Gpu(settings)
        selfcheck.check(self._device, specimen)
        return f"gpu-{os.environ['CUDA_VISIBLE_DEVICES']}"

    def serve(
        self, name: str, desk: Any, arenas: Sequence[Arena], settings: AlgorithmSettings
    ) -> None:
        ray.get(desk.join.remote(name, self._device.threads))
        worker = Worker(name, self._device, arenas, settings)
        worker.serve(lambda seat, outcome: ray.get(desk.exchange.remote(seat, outcome)))
