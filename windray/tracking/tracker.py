"""The run's side of tracking: it appends to a journal and never waits for MLflow."""

import contextlib
import os
import subprocess
import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from windray.clock import Clock
from windray.offline import last_line, start_module
from windray.portfolio.events import Solution, TaskDone
from windray.settings import Settings
from windray.tracking import journal


class Tracker:
    def __init__(
        self, settings: Settings, clock: Clock, folder: Path, name: str, tags: Mapping[str, str]
    ) -> None:
        """The journal lies in `folder` until the recorder has stored all of it."""
        began = time.time() - clock.elapsed()
        stamp = time.strftime("%Y%m%d-%H%M%S", time.localtime(began))
        self._journal = folder.resolve() / f"windray-{stamp}-{os.getpid()}.jsonl"
        self._log = self._journal.with_suffix(".log")
        self._recorder: subprocess.Popen[bytes] | None = None
        self._failure: str | None = None
        self._uri = settings.tracking.uri or os.environ.get("MLFLOW_TRACKING_URI")
        self._append(
            kind="start",
            version=journal.VERSION,
            name=name,
            began=began,
            uri=self._uri,
            folder=str(Path("mlruns").resolve()),
            settings=asdict(settings),
            tags=dict(tags),
        )

    def start_recorder(self) -> None:
        try:
            self._recorder = start_module(
                "windray.tracking.recorder", str(self._journal), log=self._log
            )
        except OSError as error:
            self._failure = str(error)

    def note_task(self, task: TaskDone) -> None:
        self._append(kind="task", **asdict(task))

    def note_solution(self, solution: Solution, file_name: str, file_text: str) -> None:
        facts = {key: value for key, value in vars(solution).items() if key != "layout"}
        turbines = len(solution.layout)
        self._append(kind="solution", **facts, turbines=turbines, file=file_name, text=file_text)

    def finish(self, status: str, elapsed: float, patience: float) -> str:
        """Waits up to `patience` seconds for the recorder, and returns a line on how it fared."""
        self._append(kind="end", status=status, elapsed=elapsed)
        if self._recorder is None:
            self.start_recorder()
        if self._recorder is not None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._recorder.communicate(timeout=max(patience, 0.001))
            if self._recorder.returncode:
                self._failure = last_line(self._log)
        if self._failure:
            return f"MLflow has no full record ({self._failure}); see {self._journal}"
        store = "the given tracking URI" if self._uri else "mlruns/mlflow.db"
        if self._recorder is not None and self._recorder.returncode is None:
            return f"MLflow is still recording in {store}, and will finish by itself"
        return f"Recorded in {store}"

    def _append(self, **entry: object) -> None:
        try:
            journal.append(self._journal, entry)
        except OSError as error:
            self._failure = str(error)
