"""Ray's driver for a batch of independent jobs, each on one core. batch.py starts it."""

from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

import ray

from windray.cluster import nodes
from windray.cluster.driver_process import run_driver
from windray.cluster.messages import READY, BatchRequest

_POLL_SECONDS = 0.5
_RETRIES = 2  # of a job whose process or node is lost


def _call(job: Callable[[], object]) -> object:
    return job()


def _serve(link: Connection, folder: str) -> str:
    request: BatchRequest = link.recv()
    if request.address:
        nodes.connect(request.address)
    else:
        nodes.start_here(request.workers, 0, 2 * request.workers * request.result_bytes, folder)
    remote: Any = ray.remote(num_cpus=1, max_retries=_RETRIES, scheduling_strategy="SPREAD")(_call)
    pending = {remote.remote(job): index for index, job in enumerate(request.jobs)}
    while pending:
        done = ray.wait(list(pending), timeout=_POLL_SECONDS)[0]
        link.send((pending.pop(done[0]), ray.get(done[0])) if done else READY)
    return "the batch is done"


if __name__ == "__main__":
    run_driver(_serve)
