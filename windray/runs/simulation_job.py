"""Some layouts of one site, simulated once, alone or within a sweep."""

import json
import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from windray.cluster.engine import require_device
from windray.core.clock import Clock
from windray.core.errors import ComputationError, InputError, import_extra
from windray.core.settings import Settings
from windray.flow.les.cases import check_fit, simulate_cases
from windray.flow.les.fields_file import write_fields
from windray.flow.runner import Runner
from windray.formats.text import write_atomically
from windray.problems.input import Input
from windray.runs import simulation_tables
from windray.runs.folder import back_up_user_files, claim
from windray.runs.job import JobResult, as_changed, begin_journal
from windray.runs.journal import SIMULATION, JournalWriter
from windray.runs.terminal import print_table, say
from windray.runs.tracking.tracker import Tracker

_SUMMARY = "simulation.json"


@dataclass
class LayoutSimulation:
    """Making one checks all that can be checked before anything is written."""

    layouts: Sequence[Path]
    source: Input
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_device(self.settings)
        self.source = as_changed(self.source, self.settings)
        said = len(self.source.notes)
        self._study = self.source.simulation_study(self.layouts, self.settings)
        check_fit([each.case for each in self._study.entries], self.settings)
        import_extra("netCDF4", "a simulation")
        self._files = [_SUMMARY, *(each.fields_name for each in self._study.entries)]
        inputs = {os.path.realpath(each) for each in self.source.files}
        for path in (Path(self.settings.out, name) for name in self._files):
            if os.path.realpath(path) in inputs:
                raise InputError(f"{path}: a result would replace this input; choose another out=")
        for note in (*self.source.notes[said:], *self._study.notes):
            say(f"windray: {note}")

    @property
    def name(self) -> str:
        words = [f"{key.rpartition('.')[2]}={value}" for key, value in self.varied.items()]
        return " ".join([*words, "simulate", self.source.name])

    def run(
        self,
        folder: str,
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: object = None,
        sweep: JournalWriter | None = None,
    ) -> JobResult:
        status, findings = "FAILED", dict[str, Any]()
        with claim(folder) as out:
            for copy in back_up_user_files(out, self._files, SIMULATION):
                say(f"windray: {out / copy.name} will be replaced; it is kept as {copy}")
            settings, kind = replace(self.settings, out=folder), {"kind": SIMULATION}
            journal = begin_journal(
                out, self.name, self.source, kind, settings, self.varied, clock, sweep
            )
            if tracker and not journal.failure:
                tracker.follow(journal.path)
            try:
                summary = self._simulate(out, Runner(settings, say, stop))
                figures = simulation_tables.figures(summary)
                status = "FINISHED"
                findings = {"simulation": summary, "figures": figures, "files": [_SUMMARY]}
                for table in simulation_tables.tables(summary):
                    print_table(table.titles, table.rows, stderr=True)
                print(*(f"{key}={value:.4f}" for key, value in figures.items()), f"file={_SUMMARY}")
                say(f"Finished after {clock.elapsed():.1f} s. Results are in {out.resolve()}")
            except KeyboardInterrupt:
                status = "KILLED"
                say(
                    f"Stopped after {clock.elapsed():.1f} s. The same command goes on from the "
                    "last checkpoint"
                )
            except ComputationError as error:
                say(f"windray: {error}")
            finally:
                journal.append(
                    "end", status=status, elapsed=clock.elapsed(), layouts={}, **findings
                )
        return JobResult(status, {}, journal)

    def _simulate(self, out: Path, runner: Runner) -> dict[str, Any]:
        entries = self._study.entries
        outcomes = simulate_cases([each.case for each in entries], runner)
        summary = self._study.summary(outcomes)
        write_atomically(out / _SUMMARY, json.dumps(summary, indent=2) + "\n")
        for entry, outcome in zip(entries, outcomes, strict=True):
            write_fields(out / entry.fields_name, outcome)
        return summary
