"""Runs independent jobs, one to a core: on Ray where that pays, and otherwise on threads."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from windray.cluster.driver_process import start_driver
from windray.cluster.messages import READY, BatchRequest, Failure
from windray.core.processes import last_line
from windray.core.settings import ClusterSettings

_POLL_SECONDS = 0.1

Answer = TypeVar("Answer", covariant=True)


class BatchJob(Protocol[Answer]):
    def __call__(self, stop: threading.Event | None = None) -> Answer:
        """Raises `KeyboardInterrupt` soon after `stop` is set."""


@dataclass(frozen=True)
class Batch(Generic[Answer]):
    jobs: Sequence[BatchJob[Answer]]
    workers: int  # on this machine
    result_bytes: int  # of one job
    stop: threading.Event
    warn: Callable[[str], None]

    def results(self, cluster: ClusterSettings | None) -> Iterator[tuple[int, Answer]]:
        """With their jobs' indices, as they come. What Ray fails to do is done on threads."""
        left = dict(enumerate(self.jobs))
        if cluster:
            for index, result in self._on_ray(cluster):
                del left[index]
                yield index, result
        yield from self._on_threads(left)

    def _on_ray(self, cluster: ClusterSettings) -> Iterator[tuple[int, Answer]]:
        with contextlib.ExitStack() as cleanup:
            link, log = start_driver("windray.cluster.batch_driver", bool(cluster.address), cleanup)
            left, give_up = len(self.jobs), time.monotonic() + cluster.start_patience
            try:
                link.send(BatchRequest(self.jobs, cluster.address, self.workers, self.result_bytes))
                while left and time.monotonic() < give_up:
                    self._check_stop()
                    if not link.poll(_POLL_SECONDS):
                        continue
                    if isinstance(message := link.recv(), Failure):
                        break
                    if message != READY:
                        left -= 1
                        yield message
                    give_up = time.monotonic() + cluster.patience
                else:
                    message = Failure("it does not answer")
            except (EOFError, OSError):
                message = Failure(last_line(log))
        if left:
            self.warn(f"Ray failed ({message.reason}); going on in one process")

    def _on_threads(self, jobs: dict[int, BatchJob[Answer]]) -> Iterator[tuple[int, Answer]]:
        abandoned = threading.Event()
        with ThreadPoolExecutor(self.workers) as pool:
            running = {pool.submit(job, abandoned): index for index, job in jobs.items()}
            try:
                while running:
                    self._check_stop()
                    for done in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                        yield running.pop(done), done.result()
            finally:
                abandoned.set()
                pool.shutdown(cancel_futures=True)

    def _check_stop(self) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt
