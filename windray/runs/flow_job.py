"""The wind over one site's terrain, solved once, alone or within a sweep."""

import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from windray.core.clock import Clock
from windray.core.errors import ComputationError, InputError
from windray.core.settings import Settings
from windray.flow.runner import Runner
from windray.formats.text import write_atomically
from windray.problems.input import FLOW_FILES, Input
from windray.runs.folder import back_up_user_files, claim
from windray.runs.job import JobResult, as_changed, begin_journal
from windray.runs.journal import FLOW, JournalWriter
from windray.runs.terminal import say
from windray.runs.tracking.tracker import Tracker


@dataclass
class FlowJob:
    source: Input
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.source = as_changed(self.source, self.settings)
        if not self.source.needs_flow:
            raise InputError(
                f"{self.source.path}: a flow needs a site with `terrain: {{elevation: FILE}}` and "
                "a `mast`"
            )
        if points := self.settings.flow.points:  # so that a report finds it from anywhere
            self.settings.flow.points = str(Path(points).expanduser().resolve())
        inputs = {os.path.realpath(each) for each in (*self.source.files, Path(points or ""))}
        for path in (Path(self.settings.out, name) for name in FLOW_FILES):
            if os.path.realpath(path) in inputs:
                raise InputError(f"{path}: a result would replace this input; choose another out=")

    @property
    def name(self) -> str:
        words = [f"{key.rpartition('.')[2]}={value}" for key, value in self.varied.items()]
        return " ".join([*words, "flow", self.source.name])

    def run(
        self,
        folder: str,
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: object = None,
        sweep: JournalWriter | None = None,
    ) -> JobResult:
        wanted, figures, status = self.settings.flow, dict[str, float](), "FAILED"
        with claim(folder) as out:
            for copy in back_up_user_files(out, FLOW_FILES, FLOW):
                say(f"windray: {out / copy.name} may be replaced; it is kept as {copy}")
            settings, files = replace(self.settings, out=folder), dict[str, str]()
            journal = begin_journal(
                out, self.name, self.source, {"kind": FLOW}, settings, self.varied, clock, sweep
            )
            if tracker and not journal.failure:
                tracker.follow(journal.path)
            runner = Runner(settings, say, stop, lambda entry: journal.append("direction", **entry))
            try:
                study = self.source.flow_study(
                    runner, wanted.directions, Path(wanted.points) if wanted.points else None
                )
                figures, files = study.figures(), study.files()
                for name, text in files.items():
                    write_atomically(out / name, text)
                status = "FINISHED"
                for warning in study.warnings():
                    say(f"windray: {warning}")
                print(
                    " ".join(
                        [
                            *(f"{key}={value:.4f}" for key, value in figures.items()),
                            f"files={','.join(files)}",
                        ]
                    )
                )
                say(
                    f"Finished after {clock.elapsed():.1f} s. "
                    + (
                        f"Results are in {out.resolve()}"
                        if files
                        else "Only all directions, or flow.points, give files"
                    )
                )
            except KeyboardInterrupt:
                status = "KILLED"
                say(
                    f"Stopped after {clock.elapsed():.1f} s. The same command goes on from the "
                    "directions that are solved"
                )
            except ComputationError as error:
                say(f"windray: {error}")
            finally:
                journal.append(
                    "end",
                    status=status,
                    elapsed=clock.elapsed(),
                    layouts={},
                    figures=figures,
                    files=list(files),
                )
        return JobResult(status, {}, journal)
