"""The worker actors: starting them, watching them, and replacing those that fail."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import ray

from windray.cluster.actors import WorkerActor, on_node
from windray.cluster.messages import ClusterSpec
from windray.cluster.nodes import Placement
from windray.core.errors import brief
from windray.portfolio.plans import GPUS, WorkerOffer


@dataclass
class _Worker:
    placement: Placement
    actor: Any
    call: Any  # what it is busy with, if anything
    name: str | None = None  # once its device is open
    threads: int = 0
    is_replacement: bool = False


class Supervisor:
    def __init__(
        self, spec: ClusterSpec, placements: list[Placement], warn: Callable[[str], None]
    ) -> None:
        self._spec = spec
        self._warn = warn
        self._class: Any = ray.remote(WorkerActor)
        self._replacements_left = spec.settings.cluster.replacements
        self._workers = [self._start(placement) for placement in placements]

    def ready(self) -> list[WorkerOffer]:
        """The workers whose device is open."""
        return [
            WorkerOffer(
                each.name, each.threads, each.placement.prefix if each.placement.threads else GPUS
            )
            for each in self._workers
            if each.name
        ]

    def all_ready(self) -> bool:
        return all(worker.name for worker in self._workers)

    def working(self) -> bool:
        return any(worker.name and worker.call for worker in self._workers)

    def serve(self, name: str, *arguments: object) -> None:
        for worker in self._workers:
            if worker.name == name:
                worker.call = worker.actor.serve.remote(name, *arguments)

    def poll(self, hanging: list[str]) -> list[str]:
        """Notes the calls that have ended, and returns the names of the workers that are lost."""
        calls = [worker.call for worker in self._workers if worker.call]
        ended = ray.wait(calls, num_returns=len(calls), timeout=0)[0] if calls else []
        lost = []
        for worker in list(self._workers):
            fault = self._finish(worker) if worker.call in ended else None
            if fault or worker.name in hanging:
                self._remove(worker, fault or "it hangs")
                lost += [worker.name] if worker.name else []
        if not self._workers:
            raise RuntimeError("no worker is left")
        return lost

    def _start(self, placement: Placement) -> _Worker:
        actor = self._class.options(
            num_cpus=placement.cpus,
            num_gpus=int(not placement.threads),
            scheduling_strategy=on_node(placement.node),
        ).remote()
        if placement.threads:
            return _Worker(
                placement, actor, actor.open_cpu.remote(placement.number, placement.threads)
            )
        spec = self._spec
        return _Worker(
            placement, actor, actor.open_gpu.remote(spec.settings.gpu, spec.self_check_space)
        )

    def _finish(self, worker: _Worker) -> str | None:
        """Returns why the call failed, if it did."""
        call, worker.call = worker.call, None
        try:
            result = ray.get(call)
        except ray.exceptions.RayTaskError as error:
            return brief(error.cause)
        except ray.exceptions.RayError:
            return "its process or node is gone"
        if not worker.name:
            worker.name, worker.threads = worker.placement.prefix + result[0], result[1]
        return None

    def _remove(self, worker: _Worker, fault: str) -> None:
        """A CPU worker that has worked is worth another try. A GPU's fault would recur."""
        ray.kill(worker.actor)
        self._workers.remove(worker)
        if worker.name or not worker.is_replacement:  # a lost node has had its warning
            title = worker.name or ("a CPU worker" if worker.placement.threads else "a GPU")
            self._warn(f"{title} failed ({fault}); the run goes on")
        if worker.name and worker.placement.threads and self._replacements_left:
            self._replacements_left -= 1
            self._workers.append(replace(self._start(worker.placement), is_replacement=True))
