"""The main process's handle on the recorder, which copies journals into MLflow."""

import contextlib
import json
import os
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from windray.core.processes import last_line, start_module
from windray.core.settings import TrackingSettings
from windray.runs.journal import Journal
from windray.runs.tracking.location import DEFAULT_DATABASE, chosen_uri

_POLL_SECONDS = 0.01
# MLflow would otherwise keep trying a dead server for minutes.
_IMPATIENCE = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}


class Tracker:
    """Waits for MLflow only where it is told how long it may."""

    def __init__(self, settings: TrackingSettings) -> None:
        self._uri = chosen_uri(settings)
        self._recorder: subprocess.Popen[bytes] | None = None
        self.failure: str | None = None

    def follow(self, journal: Path) -> None:
        """Has a journal copied as it grows. The first call starts the recorder."""
        try:
            if self._recorder is None:
                handle, name = tempfile.mkstemp(prefix="windray-mlflow-", suffix=".log")
                os.close(handle)
                self._log = Path(name)
                environment = {**_IMPATIENCE, **os.environ, "MLFLOW_TRACKING_URI": self._uri}
                self._recorder = start_module(
                    "windray.runs.tracking.recorder", name, log=self._log, environment=environment
                )
        except OSError as error:
            self.failure = str(error)
        self._tell(json.dumps(str(journal)))

    def wait(
        self,
        journal: Path,
        seconds: float,
        until: str = "logged",
        stop: threading.Event | None = None,
    ) -> bool:
        """Whether the recorder has noted `until` in the journal within the time."""
        self._tell("")  # wakes it
        marked, deadline = Journal(journal), time.monotonic() + seconds
        while self._recorder and not self.failure:
            ended = self._recorder.poll() is not None
            marked.refresh()
            if until in marked.marks:
                return True
            if ended:
                self.failure = last_line(self._log)
                self._log.unlink(missing_ok=True)
            elif time.monotonic() >= deadline or (stop and stop.is_set()):
                break
            time.sleep(_POLL_SECONDS)
        return False

    def conclude(self, journal: Path, seconds: float) -> str:
        """Waits for a journal that has ended, and returns a line on how it fared."""
        store = "the chosen MLflow store" if self._uri else DEFAULT_DATABASE
        if self.wait(journal, seconds):
            return f"Recorded in {store}"
        later = "`windray log` on the result folder records it later"
        if self.failure:
            return f"windray: MLflow has no record of this ({self.failure}); {later}"
        return f"Still being recorded in {store}; should that fail, {later}"

    def finish(self) -> None:
        """Waits until the recorder has dealt with every journal, and ended."""
        if self._recorder:
            self._recorder.communicate()

    def _tell(self, line: str) -> None:
        if self._recorder and self._recorder.stdin and not self._recorder.stdin.closed:
            with contextlib.suppress(BrokenPipeError):  # `wait` finds out why
                os.write(self._recorder.stdin.fileno(), line.encode() + b"\n")
