"""The main process's handle on the Ray actors, which live under a host process (see host.py).

The link carries a `Roster` out, and then for each run a `Job` out and DONE back. Lists of events,
READY (one worker is) and STAFFED (all are) come back at any time, and something always does soon.
"""

import contextlib
import os
import queue
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path

from windray.offline import last_line, start_module
from windray.portfolio.coordinator import Coordinator
from windray.portfolio.events import Event, Notice
from windray.problem import Arena
from windray.settings import AlgorithmSettings, Settings

READY, STAFFED, DONE = "ready", "staffed", "done"

# Ray's socket paths, which lie under the temporary folder, must fit in 107 bytes.
_LONGEST_TEMPORARY_PATH = 20


@dataclass(frozen=True)
class Roster:
    settings: Settings
    specimen: Arena
    cells: int  # of all the grids of a run, for sizing Ray's object store


@dataclass(frozen=True)
class Job:
    arenas: Sequence[Arena]
    settings: AlgorithmSettings
    coordinator: Coordinator


@dataclass(frozen=True)
class Failure:
    """The host's last message. Its log would not do, since Ray goes on writing there."""

    reason: str


class Cluster:
    """Starts Ray in the background. No method waits for it."""

    def __init__(self, roster: Roster) -> None:
        self.ready = threading.Event()
        self.staffed = threading.Event()
        self.idle = threading.Event()  # no job is under way, and all events are queued
        self.lost = threading.Event()
        self.idle.set()
        self._roster = roster
        self._events: queue.SimpleQueue[list[Event]] = queue.SimpleQueue()
        self._cleanup = contextlib.ExitStack()
        self._closing = False
        try:
            self._start()
        except OSError as error:
            self._lose(str(error))

    def hand_over(self, job: Job) -> None:
        """Starts the actors' work. The caller must leave the coordinator alone until `idle`."""
        self.idle.clear()
        threading.Thread(target=self._send, args=(job,), daemon=True).start()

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
        short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMPORARY_PATH
        self._folder = Path(tempfile.mkdtemp(prefix="windray-", dir=None if short else "/tmp"))
        self._cleanup.callback(shutil.rmtree, self._folder, ignore_errors=True)
        joining = bool(self._roster.settings.cluster.address)
        # A token for this run alone, so that Ray writes none into the home folder.
        token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self._link, far_end = Pipe()
        self._cleanup.callback(self._link.close)
        with far_end:
            host = start_module(
                "windray.portfolio.host",
                str(far_end.fileno()),
                str(self._folder),
                log=self._folder / "host.log",
                pass_fds=[far_end.fileno()],
                environment={} if joining else {"RAY_worker_niceness": "0", **token},
                loopback=not joining,
            )
        listener = threading.Thread(target=self._listen, daemon=True)
        listener.start()
        self._cleanup.callback(listener.join)
        self._cleanup.callback(host.communicate)
        self._cleanup.callback(kill_session, host.pid)
        threading.Thread(target=self._send, args=(self._roster,), daemon=True).start()

    def _send(self, message: Roster | Job) -> None:
        with contextlib.suppress(OSError):  # the listener notices too, and knows why
            self._link.send(message)

    def _listen(self) -> None:
        settings = self._roster.settings.cluster
        signals = {READY: self.ready, STAFFED: self.staffed, DONE: self.idle}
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
            self._lose(last_line(self._folder / "host.log"))

    def _lose(self, reason: str) -> None:
        if not self._closing:
            self._events.put([Notice(f"Ray failed ({reason}); searching in one process")])
        self.lost.set()


def kill_session(session: int) -> None:
    """Kills every other process of a session, until none is left that could start another."""
    import psutil

    killed = {os.getpid()}
    while members := {pid for pid in psutil.pids() if _session_of(pid) == session} - killed:
        for pid in members:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        killed |= members


def _session_of(pid: int) -> int | None:
    try:
        return os.getsid(pid)
    except OSError:
        return None
