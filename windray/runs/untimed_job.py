"""What a flow and a simulation share: they have no time limit, and go on from a cache."""

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from windray.core.clock import Clock
from windray.core.errors import ComputationError, InputError
from windray.core.settings import Settings
from windray.flow.runner import Runner
from windray.problems.input import Input
from windray.runs.folder import back_up_user_files, claim
from windray.runs.job import JobResult, begin_journal
from windray.runs.journal import Entry, JournalWriter
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker


@dataclass
class UntimedJob(ABC):
    """Making one checks all that can be checked before anything is written."""

    COMMAND: ClassVar[str]
    KIND: ClassVar[str]  # in the journal
    GOES_ON_FROM: ClassVar[str]

    source: Input
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        words = [f"{key.rpartition('.')[2]}={value}" for key, value in self.varied.items()]
        return " ".join([*words, self.COMMAND, self.source.name])

    def run(
        self,
        folder: str,
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: object = None,
        sweep: JournalWriter | None = None,
    ) -> JobResult:
        status = "FAILED"
        findings: Entry = {"figures": {}, "files": []}
        with claim(folder) as out:
            for copy in back_up_user_files(out, self._result_names(), self.KIND):
                say(f"windray: {out / copy.name} may be replaced; it is kept as {copy}")
            settings, kind = replace(self.settings, out=folder), {"kind": self.KIND}
            journal = begin_journal(
                out, self.name, self.source, kind, settings, self.varied, clock, sweep
            )
            if tracker and not journal.failure:
                tracker.follow(journal.path)
            runner = Runner(settings, say, stop, lambda entry: journal.append("direction", **entry))
            try:
                findings, status = self._compute(out, runner), "FINISHED"
                where = f". Results are in {out.resolve()}" if findings["files"] else ""
                say(f"Finished after {clock.elapsed():.1f} s{where}")
            except KeyboardInterrupt:
                status = "KILLED"
                say(
                    f"Stopped after {clock.elapsed():.1f} s. The same command goes on from "
                    f"{self.GOES_ON_FROM}"
                )
            except ComputationError as error:
                say(f"windray: {error}")
            finally:
                journal.append(
                    "end", status=status, elapsed=clock.elapsed(), layouts={}, **findings
                )
        return JobResult(status, {}, journal)

    def _spare_inputs(self, *others: Path) -> None:
        inputs = {os.path.realpath(each) for each in (*self.source.files, *others)}
        for path in (Path(self.settings.out, name) for name in self._result_names()):
            if os.path.realpath(path) in inputs:
                raise InputError(f"{path}: a result would replace this input; choose another out=")

    @abstractmethod
    def _result_names(self) -> Sequence[str]:
        """Of all files that it may write."""

    @abstractmethod
    def _compute(self, out: Path, runner: Runner) -> Entry:
        """Writes and prints the results, and returns their part of the journal's `end`."""
