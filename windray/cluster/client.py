"""The main process's handle on the Ray actors, which live under a driver process."""

import contextlib
import queue
import threading

from windray.cluster.driver_process import start_driver
from windray.cluster.messages import ALL_READY, DONE, READY, ClusterSpec, Failure, SearchRequest
from windray.core.events import Event, Notice
from windray.core.processes import last_line


class Cluster:
    """Starts Ray in the background. No method waits for it."""

    def __init__(self, spec: ClusterSpec) -> None:
        self.ready = threading.Event()
        self.all_ready = threading.Event()
        self.idle = threading.Event()  # no search is under way, and all events are queued
        self.lost = threading.Event()
        self.idle.set()
        self._spec = spec
        self._events: queue.SimpleQueue[list[Event]] = queue.SimpleQueue()
        self._cleanup = contextlib.ExitStack()
        self._closing = False
        try:
            self._start()
        except OSError as error:
            self._lose(str(error))

    def hand_over(self, request: SearchRequest) -> None:
        """Starts the actors' work. The caller must leave the coordinator alone until `idle`."""
        self.idle.clear()
        threading.Thread(target=self._send, args=(request,), daemon=True).start()

    def collect(self, timeout: float) -> list[Event]:
        """The events since the last call, waiting up to `timeout` seconds for the first."""
        events: list[Event] = []
        with contextlib.suppress(queue.Empty):
            while True:
                events += self._events.get(timeout=0 if events else timeout)
        return events

    def close(self) -> None:
        """Kills every process that the cluster started. They hold nothing that is not reported."""
        self._closing = True
        self._cleanup.close()
        self.lost.set()

    def _start(self) -> None:
        joining = bool(self._spec.settings.cluster.address)
        listener = threading.Thread(target=self._listen, daemon=True)
        self._link, self._log = start_driver(
            "windray.cluster.driver", joining, self._cleanup, once_ended=listener.join
        )
        listener.start()
        threading.Thread(target=self._send, args=(self._spec,), daemon=True).start()

    def _send(self, message: ClusterSpec | SearchRequest) -> None:
        with contextlib.suppress(OSError):  # the listener notices too, and knows why
            self._link.send(message)

    def _listen(self) -> None:
        settings = self._spec.settings.cluster
        signals = {READY: self.ready, ALL_READY: self.all_ready, DONE: self.idle}
        try:
            while self._link.poll(
                settings.patience if self.ready.is_set() else settings.start_patience
            ):
                if isinstance(message := self._link.recv(), str):
                    signals[message].set()
                elif isinstance(message, Failure):
                    self._lose(message.reason)
                    return
                elif message:
                    self._events.put(message)
            self._lose("it does not answer")
        except (EOFError, OSError):
            self._lose(last_line(self._log))

    def _lose(self, reason: str) -> None:
        if not self._closing:
            self._events.put([Notice(f"Ray failed ({reason}); searching in one process")])
        self.lost.set()
