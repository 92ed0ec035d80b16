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

    def open_cpu(self, number: int, threads: int) -> tuple[str, int]:
        """Returns the worker's name on its node, and its threads."""
        self._device = Cpu(threads)
        return f"cpu-{number}", threads

    def open_gpu(self, settings: GpuSettings, specimen: Arena) -> tuple[str, int]:
        """The same for the one GPU that Ray has left visible, once it has been checked."""
        self._device = Gpu(settings)
        selfcheck.check(self._device, specimen)
        return f"gpu-{os.environ['CUDA_VISIBLE_DEVICES']}", self._device.threads

    def serve(
        self, name: str, desk: Any, arenas: Sequence[Arena], settings: AlgorithmSettings
    ) -> None:
        worker = Worker(name, self._device, arenas, settings)
        worker.serve(lambda seat, outcome: ray.get(desk.exchange.remote(seat, outcome)))
