"""Some layouts of one site, simulated once, alone or within a sweep."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from windray.cluster.engine import require_device
from windray.core.errors import import_extra
from windray.flow.les.cases import check_fit, simulate_cases
from windray.flow.les.fields_file import write_fields
from windray.flow.runner import Runner
from windray.formats.text import write_atomically
from windray.runs import simulation_tables
from windray.runs.job import as_changed
from windray.runs.journal import SIMULATION, Entry
from windray.runs.terminal import print_table, say
from windray.runs.untimed_job import UntimedJob

_SUMMARY = "simulation.json"


@dataclass
class LayoutSimulation(UntimedJob):
    COMMAND, KIND, GOES_ON_FROM = "simulate", SIMULATION, "the last checkpoint"

    layouts: Sequence[Path] = field(kw_only=True)

    def __post_init__(self) -> None:
        require_device(self.settings)
        self.source = as_changed(self.source, self.settings)
        said = len(self.source.notes)
        self._study = self.source.simulation_study(self.layouts, self.settings)
        check_fit([each.case for each in self._study.entries], self.settings)
        import_extra("netCDF4", "a simulation")
        self._spare_inputs()
        for note in (*self.source.notes[said:], *self._study.notes):
            say(f"windray: {note}")

    def _result_names(self) -> Sequence[str]:
        return [_SUMMARY, *(each.fields_name for each in self._study.entries)]

    def _compute(self, out: Path, runner: Runner) -> Entry:
        entries = self._study.entries
        outcomes = simulate_cases([each.case for each in entries], runner)
        summary = self._study.summary(outcomes)
        write_atomically(out / _SUMMARY, json.dumps(summary, indent=2) + "\n")
        for entry, outcome in zip(entries, outcomes, strict=True):
            write_fields(out / entry.fields_name, outcome)
        for table in simulation_tables.tables(summary):
            print_table(table.titles, table.rows, stderr=True)
        figures = simulation_tables.figures(summary)
        print(*(f"{key}={value:.4f}" for key, value in figures.items()), f"file={_SUMMARY}")
        return {"simulation": summary, "figures": figures, "files": [_SUMMARY]}
