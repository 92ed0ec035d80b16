"""The main process's handle on the Ray actors, which live under a host process (see host.py).

The link carries, in order: a `Roster` out, READY back, the `Coordinator` out and DONE back.
Lists of events come back at any time.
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
from windray.problem import Grid
from windray.settings import Settings

READY, DONE = "ready", "done"

# Ray's socket paths, which lie under the temporary folder, must fit in 107 bytes.
_LONGEST_TEMPORARY_PATH = 20


@dataclass(frozen=True)
class Roster:
    grids: Sequence[Grid]
    specimen: Grid
    settings: Settings


class Cluster:
    """Starts Ray in the background. No method waits for it."""

    def __init__(self, roster: Roster) -> None:
        self.ready = threading.Event()
        self.ended = threading.Event()  # set after the last event is queued
        self._events: queue.SimpleQueue[list[Event]] = queue.SimpleQueue()
        self._coordinator: queue.SimpleQueue[Coordinator | None] = queue.SimpleQueue()
        self._closing = False

        short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMPORARY_PATH
        self._folder = Path(tempfile.mkdtemp(prefix="windray-", dir=None if short else "/tmp"))
        self._link, far_end = Pipe()
        with far_end:
            self._host = start_module(
                "windray.portfolio.host",
                str(far_end.fileno()),
                str(self._folder),
                log=self._folder / "host.log",
                pass_fds=[far_end.fileno()],
                environment={
                    "RAY_worker_niceness": "0",
                    # A token for this run alone, so that Ray writes none into the home folder.
                    "RAY_AUTH_MODE": "token",
                    "RAY_AUTH_TOKEN": secrets.token_hex(32),
                },
            )
        self._relay = threading.Thread(target=self._talk, args=(roster,), daemon=True)
        self._relay.start()

    def hand_over(self, coordinator: Coordinator) -> None:
        """Starts the actors' work. The caller must leave `coordinator` alone until `ended`."""
        self._coordinator.put(coordinator)

    def collect(self, timeout: float) -> list[Event]:
        """The events since the last call, waiting up to `timeout` seconds for the first."""
        events: list[Event] = []
        with contextlib.suppress(queue.Empty):
            while True:
                events += self._events.get(timeout=0 if events else timeout)
        return events

    def close(self) -> None:
        """Kills every process of the cluster. They hold nothing that is not yet reported."""
        if self._closing:
            return
        self._closing = True
        self._host.kill()
        kill_session(self._host.pid)
        self._host.communicate()
        self._coordinator.put(None)
        self._relay.join()
        self._link.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _talk(self, roster: Roster) -> None:
        try:
            self._link.send(roster)
            while (message := self._link.recv()) != DONE:
                if message == READY:
                    self.ready.set()
                    self._link.send(self._coordinator.get())
                else:
                    self._events.put(message)
        except (EOFError, OSError):
            if not self._closing:
                reason = last_line(self._folder / "host.log")
                self._events.put([Notice(f"Ray failed ({reason}); searching in one process")])
        finally:
            self.ended.set()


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
