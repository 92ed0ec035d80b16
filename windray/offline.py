"""Starts the child processes in which Ray and MLflow live, with their outside contacts off.

Neither library is imported in the main process. That keeps their start-up off the way to the first
answers, and their signal handlers and settings out of a program that calls `windray.solve`.
"""

import gc
import os
import runpy
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}  # on Linux too
GUARDS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or `uv run` uploads the folder and reinstalls
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
}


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


def collect_garbage_rarely() -> None:
    """Python's default spends a fifth of a large import on looking for cycles."""
    gc.set_threshold(50_000)


if __name__ == "__main__":
    collect_garbage_rarely()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
