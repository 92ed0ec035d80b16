"""The process that hosts Ray: it runs jobs on the actors, and relays their events.

Started by `cluster.Cluster`, which also describes the messages.
"""

import contextlib
import os
import shutil
import sys
import threading
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import ray

from windray.devices.cuda.runtime import NoGpuError, count_gpus
from windray.errors import brief
from windray.portfolio import nodes
from windray.portfolio.cluster import DONE, READY, STAFFED, Failure, Job, Roster, kill_session
from windray.portfolio.desk import Desk
from windray.portfolio.events import Notice
from windray.portfolio.staff import Staff, on_node

_BEAT_SECONDS = 0.1
# The first worker waits this long for the rest, or its first task would be sized for a crew of one.
_GATHERING_BEATS = 15


class Host:
    def __init__(self, link: Connection, folder: str) -> None:
        self._link = link
        self._warned: set[str] = set()
        roster: Roster = link.recv()
        settings = roster.settings
        if settings.cluster.address:
            posts = nodes.join(settings)
        else:
            gpus = self._count_gpus() if settings.device.kind != "cpu" else 0
            posts = nodes.start(settings, gpus, roster.cells, folder)
        # On this node, whose clock it shares. One thread waits in `collect`; others serve workers.
        here = on_node(ray.get_runtime_context().get_node_id())
        desk_class: Any = ray.remote(Desk)
        self._desk = desk_class.options(
            num_cpus=0, max_concurrency=3, scheduling_strategy=here
        ).remote()
        self._staff = Staff(roster, posts, self._warn)

    def serve(self) -> NoReturn:
        """A job can begin when one worker is ready; others, such as GPUs that compile, join it."""
        ray.get(self._desk.__ray_ready__.remote())
        waited = 0
        while True:
            self._staff.review(hanging=[])
            waited += bool(self._staff.crew())
            if self._staff.all_open() or waited > _GATHERING_BEATS:
                self._link.send(READY)
            if self._staff.all_open():
                self._link.send(STAFFED)
            if self._link.poll(_BEAT_SECONDS):
                self._run(self._link.recv())

    def _run(self, job: Job) -> None:
        desk, staff = self._desk, self._staff
        ray.get(desk.open.remote(job.coordinator))
        arenas, engaged, finished = ray.put(job.arenas), set[str](), False
        while staff.working() or not finished:
            new = {name: threads for name, threads in staff.crew().items() if name not in engaged}
            if new:
                ray.get(desk.join.remote(new))
            for name in new:
                staff.set_to_work(name, desk, arenas, job.settings)
                engaged.add(name)
            self._link.send(ray.get(desk.collect.remote(0.01 if finished else _BEAT_SECONDS)))
            finished, hanging = ray.get(desk.status.remote())
            for name in {*staff.review(hanging), *hanging}:
                ray.get(desk.leave.remote(name))
                engaged.discard(name)
        self._link.send(ray.get(desk.collect.remote(0)))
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
        Host(link, folder).serve()
    except ray.exceptions.RayActorError:
        reason = "the coordinator is gone"
    except Exception as error:
        reason = brief(error)
    with contextlib.suppress(OSError), link:
        link.send(Failure(reason))
    watchdog.join()  # the main process ends Ray, much faster than `ray.shutdown` would


if __name__ == "__main__":
    main()
