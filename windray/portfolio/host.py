"""The process that hosts Ray: it starts the actors, and relays their events to the main process.

Started by `cluster.Cluster`, which also describes the messages.
"""

import os
import shutil
import sys
import threading
import traceback
from multiprocessing.connection import Connection
from typing import Any

from windray.offline import GUARDS
from windray.portfolio.cluster import DONE, READY, Roster, kill_session
from windray.portfolio.desk import Desk
from windray.portfolio.events import Notice
from windray.portfolio.worker import Exchange, Worker

_COLLECT_SECONDS = 0.1
_SPARE_STORE_BYTES = 200 * 2**20


def start_ray(actors: int, store_bytes: int, folder: str) -> None:
    if any(os.environ.get(name) != value for name, value in GUARDS.items()):
        raise RuntimeError("Ray must be started through windray.offline")
    import ray
    from ray._private.node import Node

    # The API server asks cloud metadata addresses even with usage statistics and the dashboard
    # off. The other two, an autoscaler and a log relay, only cost time and memory here.
    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        getattr(Node, service)  # fails if a new Ray has renamed it
        setattr(Node, service, lambda *args, **kwargs: None)
    ray.init(
        address="local",
        include_dashboard=False,
        num_cpus=actors,  # Ray starts a process for each; the crew decides the real use of cores
        num_gpus=0,
        object_store_memory=store_bytes,
        log_to_driver=False,
        logging_level="ERROR",
        _temp_dir=folder,
    )


def remote_exchange(desk: Any) -> Exchange:
    import ray

    return lambda seat, outcome: ray.get(desk.exchange.remote(seat, outcome))


def host(link: Connection, folder: str) -> None:
    roster: Roster = link.recv()
    # The grids are stored once, and so are the coordinator's problems, in twice the bytes.
    store_bytes = _SPARE_STORE_BYTES + 4 * sum(grid.wind.nbytes for grid in roster.grids)
    start_ray(len(roster.threads) + 1, store_bytes, folder)
    import ray

    # One thread waits in `collect`, while others take the workers' calls.
    desk: Any = ray.remote(num_cpus=1, max_concurrency=3)(Desk).remote()
    worker_class, grids = ray.remote(num_cpus=1)(Worker), ray.put(roster.grids)
    workers: dict[str, Any] = {
        (name := f"actor-{number}"): worker_class.remote(name, threads, grids, roster.settings)
        for number, threads in enumerate(roster.threads)
    }
    ray.get([actor.__ray_ready__.remote() for actor in (desk, *workers.values())])
    link.send(READY)

    ray.get(desk.open.remote(link.recv()))
    serving = {actor.serve.remote(remote_exchange(desk)): name for name, actor in workers.items()}
    while serving:
        ended, _ = ray.wait(list(serving), num_returns=len(serving), timeout=0)
        for call in ended:
            name = serving.pop(call)
            try:
                ray.get(call)
            except ray.exceptions.RayError as error:
                link.send([Notice(f"{name} failed ({type(error).__name__}); the run goes on")])
        if events := ray.get(desk.collect.remote(_COLLECT_SECONDS if serving else 0)):
            link.send(events)
    link.send(DONE)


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
        host(link, folder)
    except Exception:
        traceback.print_exc()
    link.close()
    watchdog.join()  # the main process ends Ray, much faster than `ray.shutdown` would


if __name__ == "__main__":
    main()
