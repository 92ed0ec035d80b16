"""The two kinds of Ray actor: one coordinator, and workers that each hold a device."""

import os
from collections.abc import Sequence
from typing import Any

import ray

from windray.core.problem import SearchSpace
from windray.core.settings import AlgorithmSettings, GpuSettings
from windray.devices import selfcheck
from windray.devices.cpu.device import Cpu
from windray.devices.cuda.device import Gpu
from windray.devices.device import Device
from windray.portfolio.shared_coordinator import SharedCoordinator
from windray.portfolio.worker import Worker


class CoordinatorActor(SharedCoordinator):
    """Under this name in Ray's process titles and messages."""


class WorkerActor:
    """Keeps nothing from one run to the next but its device."""

    def __init__(self) -> None:
        self._device: Device = Cpu()

    def open_cpu(self, number: int, threads: int) -> tuple[str, int]:
        """Returns the worker's name on its node, and its threads."""
        self._device = Cpu(threads)
        return f"cpu-{number}", threads

    def open_gpu(self, settings: GpuSettings, self_check_space: SearchSpace) -> tuple[str, int]:
        """The same for the one GPU that Ray has left visible, once it has been checked."""
        self._device = Gpu(settings)
        selfcheck.check(self._device, self_check_space)
        return f"gpu-{os.environ['CUDA_VISIBLE_DEVICES']}", self._device.threads

    def serve(
        self,
        name: str,
        coordinator: Any,
        spaces: Sequence[SearchSpace],
        settings: AlgorithmSettings,
    ) -> None:
        worker = Worker(name, self._device, spaces, settings)
        worker.serve(lambda thread, outcome: ray.get(coordinator.exchange.remote(thread, outcome)))
