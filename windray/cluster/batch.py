"""Runs independent jobs: on Ray where that pays, and otherwise on threads."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import Generic, Protocol, TypeVar

from windray.cluster.driver_process import start_driver
from windray.cluster.messages import READY, BatchRequest, Failure, Progress
from windray.core.processes import last_line
from windray.core.settings import ClusterSettings

_POLL_SECONDS = 0.1

Answer = TypeVar("Answer", covariant=True)


class BatchJob(Protocol[Answer]):
    def __call__(self, stop: threading.Event | None, progress: Callable[[float], None]) -> Answer:
        """Raises `KeyboardInterrupt` soon after `stop` is set. It may report the share done."""


@dataclass(frozen=True)
class Batch(Generic[Answer]):
    jobs: Sequence[BatchJob[Answer]]
    workers: int  # on this machine
    result_bytes: int  # of one job
    stop: threading.Event
    warn: Callable[[str], None]
    progress: Callable[[int, float], None] = lambda index, share: None
    cores: int = 1  # of one job
    wants_gpu: bool = False  # one for each job, wherever there are any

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
                needs = self.workers, self.result_bytes, self.cores, self.wants_gpu
                link.send(BatchRequest(self.jobs, cluster.address, *needs))
                while left and time.monotonic() < give_up:
                    self._check_stop()
                    if not link.poll(_POLL_SECONDS):
                        continue
                    if isinstance(message := link.recv(), Failure):
                        break
                    if isinstance(message, Progress):
                        self.progress(*message)
                    elif message != READY:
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
        # Without Ray to part them, all jobs would take the first GPU.
        with ThreadPoolExecutor(1 if self.wants_gpu else self.workers) as pool:
            running = {
                pool.submit(job, abandoned, partial(self.progress, index)): index
                for index, job in jobs.items()
            }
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
