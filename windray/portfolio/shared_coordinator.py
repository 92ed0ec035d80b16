"""A thread-safe front for the coordinator, both in the main process and in its Ray actor."""

import threading
from collections.abc import Sequence

from windray.core.events import Event
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.plans import WorkerOffer
from windray.search.task import Outcome, Pause, Task


class SharedCoordinator:
    """Every method may be called from any thread."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._coordinator: Coordinator | None = None
        self._outbox: list[Event] = []
        self._workers: dict[str, WorkerOffer] = {}
        self._closing = False

    def open(self, coordinator: Coordinator) -> None:
        with self._changed:
            self._coordinator, self._workers = coordinator, {}

    def join(self, workers: Sequence[WorkerOffer]) -> None:
        """Those that come together must be counted before any works."""
        with self._changed:
            self._workers |= {worker.name: worker for worker in workers}
            self._open_coordinator().plan(list(self._workers.values()))

    def leave(self, worker: str) -> None:
        with self._changed:
            self._workers.pop(worker, None)
            self._open_coordinator().dismiss(worker)
            self._open_coordinator().plan(list(self._workers.values()))

    def status(self) -> tuple[bool, list[str]]:
        """Whether the last task has been given out, and which workers hang."""
        with self._changed:
            return self._open_coordinator().finished(), self._open_coordinator().hanging()

    def close(self) -> None:
        """Takes the outcomes of running tasks, but gives out no more."""
        with self._changed:
            self._closing = True

    def exchange(self, thread: WorkerThread, outcome: Outcome | None) -> Task | Pause | None:
        """Takes the outcome of the thread's last task and returns its next one, if there is any."""
        coordinator = self._open_coordinator()
        # Outside the lock, so that events and other threads never wait behind rescoring.
        verdict = None if outcome is None else coordinator.judge(thread, outcome)
        with self._changed:
            if outcome is not None:
                self._outbox += coordinator.submit(thread, outcome, verdict)
                self._changed.notify_all()
            return None if self._closing else coordinator.next_task(thread)

    def collect(self, timeout: float) -> list[Event]:
        """The events since the last call, waiting up to `timeout` seconds for the first."""
        with self._changed:
            self._changed.wait_for(lambda: self._outbox, timeout)
            events, self._outbox = self._outbox, []
            return events

    def _open_coordinator(self) -> Coordinator:
        assert self._coordinator is not None
        return self._coordinator
