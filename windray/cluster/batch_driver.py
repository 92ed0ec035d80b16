"""Ray's driver for a batch of independent jobs. batch.py starts it."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from multiprocessing.connection import Connection
from typing import Any

import ray

from windray.cluster import nodes
from windray.cluster.driver_process import run_driver
from windray.cluster.messages import READY, BatchRequest, Progress

_POLL_SECONDS, _PROGRESS_SECONDS = 0.5, 2.0
_RETRIES = 2  # of a job whose process or node is lost


def _call(index: int, job: Callable[[None, Callable[[float], None]], object]) -> Iterator[object]:
    """Yields the job's progress now and then, and its result last."""
    shares: deque[float] = deque(maxlen=1)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(job, None, shares.append)
        while not wait([running], _PROGRESS_SECONDS).done:
            if shares:
                yield Progress(index, shares.pop())
    yield index, running.result()


def _serve(link: Connection, folder: str) -> str:
    request: BatchRequest = link.recv()
    if request.address:
        nodes.connect(request.address)
    else:
        store, gpus = (
            2 * request.workers * request.result_bytes,
            request.workers * request.wants_gpu,
        )
        nodes.start_here(request.workers * request.cores, gpus, store, folder)
    # Ray's own retry would skip as many items as the lost attempt had yielded, and so the result.
    remote: Any = ray.remote(**_needs(request), max_retries=0, scheduling_strategy="SPREAD")(_call)
    pending = {remote.remote(index, job): (index, 0) for index, job in enumerate(request.jobs)}
    while pending:
        message: object = READY
        ready: list[Any] = ray.wait(list(pending), timeout=_POLL_SECONDS)[0]
        for stream in ready:
            index, retries = pending.pop(stream)
            try:
                if isinstance(message := ray.get(next(stream)), Progress):
                    pending[stream] = index, retries
            except ray.exceptions.RayError as error:
                if isinstance(error, ray.exceptions.RayTaskError) or retries == _RETRIES:
                    raise
                pending[remote.remote(index, request.jobs[index])] = index, retries + 1
        link.send(message)
    return "the batch is done"


def _needs(request: BatchRequest) -> dict[str, Any]:
    listed: Any = ray.nodes
    offers = [each["Resources"] for each in listed() if each["Alive"]]
    if request.wants_gpu and any(each.get("GPU") for each in offers):
        return {"num_cpus": 1, "num_gpus": 1}
    return {"num_cpus": max(min(request.cores, max(each.get("CPU", 0) for each in offers)), 1)}


if __name__ == "__main__":
    run_driver(_serve)
