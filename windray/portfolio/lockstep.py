"""Runs under a budget of work, in which the same seed always gives the same layouts.

Time is simulated: a task's seconds are paid in moves scored, and outcomes reach the coordinator in
the order in which the tasks end in simulated time, whichever thread is really done first.
"""

import heapq
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait

from windray.core.events import Event
from windray.core.hardware import usable_cores
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.worker import Worker
from windray.search.task import Outcome, Pause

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
    # At equal times, outcomes come before the threads that have paused for them.
    due: list[tuple[float, bool, WorkerThread, Future[Outcome] | None]] = []

    def assign(thread: WorkerThread) -> None:
        if task := coordinator.next_task(thread):
            future = None if isinstance(task, Pause) else pool.submit(worker.run, task)
            heapq.heappush(due, (clock.now + task.seconds, future is None, thread, future))

    with ThreadPoolExecutor(min(len(worker.threads), usable_cores())) as pool:
        try:
            for thread in worker.threads:
                assign(thread)
            while due:
                clock.now, _, thread, future = heapq.heappop(due)
                while future and wait([future], _POLL_SECONDS).not_done:
                    yield []
                if future:
                    yield coordinator.submit(thread, future.result())
                assign(thread)
        finally:
            worker.stop()
            pool.shutdown(cancel_futures=True)
