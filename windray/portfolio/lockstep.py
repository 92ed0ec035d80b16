"""Runs under a budget of work, in which the same seed always gives the same layouts.

Time is simulated: a task's seconds are paid in moves scored, and outcomes reach the coordinator in
the order in which the tasks end in simulated time, whichever thread is really done first.
"""

import heapq
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait

from windray.core.events import Event
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.worker import Worker
from windray.search.task import Outcome

_POLL_SECONDS = 0.02


class SimulatedClock:
    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.now = 0.0

    def elapsed(self) -> float:
        return self.now

    def left(self) -> float:
        return self.limit - self.now


def run_in_lockstep(
    coordinator: Coordinator, clock: SimulatedClock, worker: Worker
) -> Generator[list[Event], None, None]:
    """Yields events, or none every moment while it waits. Closing it stops the worker."""
    due: list[tuple[float, WorkerThread, Future[Outcome]]] = []

    def assign(thread: WorkerThread) -> None:
        if task := coordinator.next_task(thread):
            heapq.heappush(due, (clock.now + task.seconds, thread, pool.submit(worker.run, task)))

    with ThreadPoolExecutor(len(worker.threads)) as pool:
        try:
            for thread in worker.threads:
                assign(thread)
            while due:
                clock.now, thread, future = heapq.heappop(due)
                while wait([future], _POLL_SECONDS).not_done:
                    yield []
                yield coordinator.submit(thread, future.result())
                assign(thread)
        finally:
            worker.stop()
