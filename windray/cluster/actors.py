"""The two kinds of Ray actor: one coordinator, and workers that each hold a device."""

import os
from collections.abc import Sequence
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from windray.core.problem import SearchSpace
from windray.core.settings import AlgorithmSettings, GpuSettings
from windray.devices import selfcheck
from windray.devices.cpu.device import Cpu
from windray.devices.cuda.device import Gpu
from windray.devices.device import Device
from windray.portfolio.coordinator import WorkerThread
from windray.portfolio.shared_coordinator import SharedCoordinator
from windray.portfolio.worker import Worker
from windray.search.task import Outcome, Pause, Task

_EXCHANGES = 4  # that the coordinator serves at once; rescoring lets go of the interpreter's lock


class CoordinatorActor(SharedCoordinator):
    """Ray serves each concurrency group from its own queue, so no call waits behind a `trade`."""

    @ray.method(concurrency_group="workers")
    def trade(self, thread: WorkerThread, outcome: Outcome | None) -> Task | Pause | None:
        return self.exchange(thread, outcome)


def on_node(node: str) -> NodeAffinitySchedulingStrategy:
    return NodeAffinitySchedulingStrategy(node, soft=False)


def start_coordinator() -> Any:
    """On this node, whose clock it shares."""
    remote: Any = ray.remote  # whose stubs lack this option
    actor = remote(concurrency_groups={"workers": _EXCHANGES})(CoordinatorActor)
    here = on_node(ray.get_runtime_context().get_node_id())
    return actor.options(num_cpus=0, scheduling_strategy=here).remote()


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
        worker.serve(lambda thread, outcome: ray.get(coordinator.trade.remote(thread, outcome)))
