"""The process that hosts Ray: it starts the actors, and relays their events to the main process.

Started by `cluster.Cluster`, which also describes the messages.
"""

import logging
import os
import shutil
import sys
import threading
import traceback
from multiprocessing.connection import Connection
from typing import Any

import ray
from ray._private.node import Node

from windray.devices.cuda.runtime import NoGpuError, brief, count_gpus
from windray.offline import GUARDS
from windray.portfolio.actor import WorkerActor
from windray.portfolio.cluster import DONE, READY, Roster, kill_session
from windray.portfolio.crew import cpu_crew
from windray.portfolio.desk import Desk
from windray.portfolio.events import Notice

_COLLECT_SECONDS = 0.1
_SPARE_STORE_BYTES = 200 * 2**20


def start_ray(actors: int, gpus: int, store_bytes: int, folder: str) -> None:
    if any(os.environ.get(name) != value for name, value in GUARDS.items()):
        raise RuntimeError("Ray must be started through windray.offline")
    # The API server asks cloud metadata addresses even with usage statistics and the dashboard
    # off. The other two, an autoscaler and a log relay, only cost time and memory here.
    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        getattr(Node, service)  # fails if a new Ray has renamed it
        setattr(Node, service, lambda *args, **kwargs: None)
    ray.init(
        address="local",
        include_dashboard=False,
        num_cpus=actors,  # Ray starts a process for each; the crew decides the real use of cores
        num_gpus=gpus,
        object_store_memory=store_bytes,
        log_to_driver=False,
        logging_level=logging.ERROR,
        _temp_dir=folder,
    )


class Host:
    def __init__(self, link: Connection) -> None:
        self._link = link
        self._desk: Any = None
        self._actors: list[Any] = []  # an actor ends with its last handle
        self._opening: dict[Any, tuple[Any, str]] = {}  # call -> actor, and what to call it
        self._serving: dict[Any, str] = {}  # call -> worker's name
        self._warned: set[str] = set()

    def start(self, folder: str) -> None:
        roster: Roster = self._link.recv()
        settings = roster.settings
        gpus = self._count_gpus() if settings.device.kind != "cpu" else 0
        crew = cpu_crew(settings, gpus) if settings.device.kind != "cuda" else ()
        # The grids are stored once, and so are the coordinator's problems, in twice the bytes.
        store_bytes = _SPARE_STORE_BYTES + 4 * sum(grid.wind.nbytes for grid in roster.grids)
        start_ray(1 + gpus + len(crew), gpus, store_bytes, folder)

        # One thread waits in `collect`, while others take the workers' calls.
        self._desk = ray.remote(Desk).options(num_cpus=1, max_concurrency=3).remote()
        worker_class: Any = ray.remote(num_cpus=1)(WorkerActor)
        grids = ray.put(roster.grids)
        for number in range(gpus + len(crew)):
            actor = worker_class.options(num_gpus=int(number >= len(crew))).remote(grids, settings)
            self._actors.append(actor)
            if number < len(crew):
                self._opening[actor.open_cpu.remote(number, crew[number])] = actor, "a CPU worker"
            else:
                self._opening[actor.open_gpu.remote(roster.specimen)] = actor, "a GPU"

    def supervise(self) -> None:
        """Work begins when one worker is ready; others, such as GPUs that compile, join later."""
        ready: dict[str, Any] = {}
        while self._opening and not ready:
            ready = self._newly_open(timeout=None)
        if not ready:
            return
        ray.get(self._desk.__ray_ready__.remote())
        self._link.send(READY)
        ray.get(self._desk.open.remote(self._link.recv()))
        while ready or self._opening or self._serving:
            self._serving |= {actor.serve.remote(self._desk): name for name, actor in ready.items()}
            self._relay(_COLLECT_SECONDS)
            for call in _ended(self._serving, timeout=0):
                name = self._serving.pop(call)
                if self._failed(call, name):
                    self._desk.leave.remote(name)
            ready = self._newly_open(timeout=0)
        self._relay(0)

    def _count_gpus(self) -> int:
        try:
            return count_gpus()
        except NoGpuError as error:
            if not error.expected:
                self._link.send([Notice(f"no GPU is used, because {error}")])
            return 0

    def _newly_open(self, timeout: float | None) -> dict[str, Any]:
        ready = {}
        for call in _ended(self._opening, timeout):
            actor, title = self._opening.pop(call)
            if not self._failed(call, title):
                ready[ray.get(call)] = actor
        return ready

    def _failed(self, call: Any, title: str) -> bool:
        try:
            ray.get(call)
        except ray.exceptions.RayError as error:
            message = f"{title} failed ({brief(getattr(error, 'cause', None) or error)})"
            if message not in self._warned:
                self._warned.add(message)
                self._link.send([Notice(f"{message}; the run goes on without it")])
            return True
        return False

    def _relay(self, timeout: float) -> None:
        if events := ray.get(self._desk.collect.remote(timeout)):
            self._link.send(events)


def _ended(calls: dict[Any, Any], timeout: float | None) -> list[Any]:
    """The calls that have ended, waiting up to `timeout` seconds for the first."""
    if not calls:
        return []
    ray.wait(list(calls), timeout=timeout)
    return list(ray.wait(list(calls), num_returns=len(calls), timeout=0)[0])


def die_with_parent(folder: str) -> None:
    # Unbuffered, since the lock of `sys.stdin` would be held in every process that Ray forks.
    os.read(0, 1)
    kill_session(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main() -> None:
    link, folder = Connection(int(sys.argv[1])), sys.argv[2]
    os.set_inheritable(link.fileno(), False)
    watchdog = threading.Thread(target=die_with_parent, args=(folder,))
    watchdog.start()
    try:
        host = Host(link)
        host.start(folder)
        host.supervise()
        link.send(DONE)
    except Exception as error:
        traceback.print_exc()
        print(brief(error), file=sys.stderr, flush=True)
    link.close()
    watchdog.join()  # the main process ends Ray, much faster than `ray.shutdown` would


if __name__ == "__main__":
    main()
