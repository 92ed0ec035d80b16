"""Starts and ends the child processes in which Ray and MLflow live, behind the guards.

Neither library is imported in the main process. That keeps their start-up off the way to the first
answers, and their signal handlers and settings out of a program that calls `windray.solve`.
"""

import contextlib
import gc
import os
import runpy
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from windray.core.guards import GUARDS, LOOPBACK


def start_module(
    module: str,
    *arguments: str,
    log: Path,
    environment: Mapping[str, str] = {},
    pass_fds: Sequence[int] = (),
    loopback: bool = True,
) -> "subprocess.Popen[bytes]":
    """Runs a module in a session of its own, which Ctrl-C does not reach.

    Its standard input ends when this process does, however that happens.
    """
    guards = GUARDS | LOOPBACK if loopback else GUARDS
    with log.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, module, *arguments],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **environment, **guards},
            pass_fds=pass_fds,
            start_new_session=True,
        )


def last_line(log: Path) -> str:
    """What a child said last, which is why it failed."""
    lines = log.read_text(errors="replace").strip().splitlines() if log.exists() else []
    return lines[-1].strip()[:300] if lines else "it gave no reason"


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


def collect_garbage_rarely() -> None:
    """Python's default spends a fifth of a large import on looking for cycles."""
    gc.set_threshold(50_000)


if __name__ == "__main__":
    collect_garbage_rarely()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
