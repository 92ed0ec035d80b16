"""The wind over one site's terrain, solved once, alone or within a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from windray.core.errors import InputError
from windray.flow.runner import Runner
from windray.formats.text import write_atomically
from windray.problems.input import FLOW_FILES
from windray.runs.job import as_changed
from windray.runs.journal import FLOW, Entry
from windray.runs.terminal import say
from windray.runs.untimed_job import UntimedJob


@dataclass
class FlowJob(UntimedJob):
    COMMAND, KIND, GOES_ON_FROM = "flow", FLOW, "the directions that are solved"

    def __post_init__(self) -> None:
        self.source = as_changed(self.source, self.settings)
        if not self.source.needs_flow:
            raise InputError(
                f"{self.source.path}: a flow needs a site with `terrain: {{elevation: FILE}}` and "
                "a `mast`"
            )
        if points := self.settings.flow.points:  # so that a report finds it from anywhere
            self.settings.flow.points = str(Path(points).expanduser().resolve())
        self._spare_inputs(Path(self.settings.flow.points or ""))

    def _result_names(self) -> Sequence[str]:
        return FLOW_FILES

    def _compute(self, out: Path, runner: Runner) -> Entry:
        wanted = self.settings.flow
        points = Path(wanted.points) if wanted.points else None
        study = self.source.flow_study(runner, wanted.directions, points)
        figures, files = study.figures(), study.files()
        for name, text in files.items():
            write_atomically(out / name, text)
        for warning in study.warnings():
            say(f"windray: {warning}")
        if not files:
            say("Only all directions, or flow.points, give files")
        print(*(f"{key}={value:.4f}" for key, value in figures.items()), f"files={','.join(files)}")
        return {"figures": figures, "files": list(files)}
