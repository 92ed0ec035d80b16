"""Ray's driver, as a child process: it runs searches on the actors, and relays their events.

`client.Cluster` starts it, and messages.py says what the two exchange.
"""

from multiprocessing.connection import Connection
from typing import NoReturn

import ray

from windray.cluster import nodes
from windray.cluster.actors import start_coordinator
from windray.cluster.driver_process import run_driver
from windray.cluster.messages import ALL_READY, DONE, READY, ClusterSpec, SearchRequest
from windray.cluster.supervisor import Supervisor
from windray.core.events import Notice
from windray.devices.cuda.runtime import NoGpuError, count_gpus

_POLL_SECONDS = 0.1
# The first worker waits this long for the rest, or its first task would be sized for one worker.
_GATHERING_POLLS = 15


class Driver:
    def __init__(self, link: Connection, folder: str) -> None:
        self._link = link
        self._warned: set[str] = set()
        spec: ClusterSpec = link.recv()
        settings = spec.settings
        if settings.cluster.address:
            placements = nodes.join(settings)
        else:
            gpus = self._count_gpus() if settings.device.kind != "cpu" else 0
            placements = nodes.start(settings, gpus, spec.cells, folder)
        self._coordinator = start_coordinator()
        self._supervisor = Supervisor(spec, placements, self._warn)

    def serve(self) -> NoReturn:
        """A search can begin with one ready worker; others, such as GPUs that compile, join it."""
        ray.get(self._coordinator.__ray_ready__.remote())
        waited = 0
        while True:
            self._supervisor.poll(hanging=[])
            waited += bool(self._supervisor.ready())
            if self._supervisor.all_ready() or waited > _GATHERING_POLLS:
                self._link.send(READY)
            if self._supervisor.all_ready():
                self._link.send(ALL_READY)
            if self._link.poll(_POLL_SECONDS):
                self._run(self._link.recv())

    def _run(self, request: SearchRequest) -> None:
        coordinator, supervisor = self._coordinator, self._supervisor
        ray.get(coordinator.open.remote(request.coordinator))
        spaces, serving, finished = ray.put(request.spaces), set[str](), False
        while supervisor.working() or not finished:
            if new := [each for each in supervisor.ready() if each.name not in serving]:
                ray.get(coordinator.join.remote(new))
            for worker in new:
                supervisor.serve(worker.name, coordinator, spaces, request.settings)
                serving.add(worker.name)
            self._link.send(
                ray.get(coordinator.collect.remote(0.01 if finished else _POLL_SECONDS))
            )
            finished, hanging = ray.get(coordinator.status.remote())
            for name in {*supervisor.poll(hanging), *hanging}:
                ray.get(coordinator.leave.remote(name))
                serving.discard(name)
        self._link.send(ray.get(coordinator.collect.remote(0)))
        self._link.send(DONE)

    def _count_gpus(self) -> int:
        try:
            return count_gpus()
        except NoGpuError as error:
            if not error.expected:
                self._warn(f"no GPU is used, because {error}")
            return 0

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._link.send([Notice(message)])


def _serve(link: Connection, folder: str) -> str:
    try:
        Driver(link, folder).serve()
    except ray.exceptions.RayActorError:
        return "the coordinator is gone"


if __name__ == "__main__":
    run_driver(_serve)
