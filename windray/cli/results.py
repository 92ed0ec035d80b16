"""Commands that work on result folders: `verify`, `score`, `report` and `log`."""

import contextlib
import math
from collections.abc import Sequence
from pathlib import Path

from windray.cli.folder import claim
from windray.cli.terminal import print_table, say
from windray.contest.layout_file import last_report_time
from windray.contest.ranking import Answer, Team, rank
from windray.errors import InputError
from windray.inputs import read_input
from windray.inputs.base import Input
from windray.journal import Record, journals_in
from windray.kinds import CONTEST
from windray.problem import Layout
from windray.settings import Settings
from windray.text import read_bytes, to_text, write_atomically
from windray.tracking.tracker import Tracker

_LARGEST_LOG = 2**24


def verify(path: Path, folder: Path) -> int:
    source = read_input(path)
    layouts = _layouts(source, folder)
    for index, layout in enumerate(layouts):
        if isinstance(layout, InputError):
            print(f"problem={index:02d} INVALID {layout}")
        else:
            print(source.result_line(index, layout, source.problems[index].power(layout)))
    return int(any(isinstance(layout, InputError) for layout in layouts))


def score(path: Path, folders: Sequence[Path]) -> int:
    source, teams = read_input(path), []
    if source.kind is not CONTEST:
        raise InputError(f"{path}: only a contest has points; `windray evaluate` rates a layout")
    for folder in folders:
        layouts = _layouts(source, folder)
        for fault in (layout for layout in layouts if isinstance(layout, InputError)):
            say(f"no points for {fault}")
        answers = [
            None if isinstance(layout, InputError) else Answer(problem.power(layout), len(layout))
            for problem, layout in zip(source.problems, layouts, strict=True)
        ]
        teams.append(Team(str(folder), answers, _last_report(folder)))
    rows = [
        (
            f"{place.rank}. {place.team.name}",
            str(sum(place.points)),
            " ".join(map(str, place.points)),
            str(place.team.valid),
            str(place.team.turbines),
            "-" if place.team.last_report is None else f"{place.team.last_report:.3f}",
        )
        for place in rank(teams)
    ]
    print_table(("folder", "points", "by problem", "valid", "turbines", "last report, s"), rows)
    return 0


def report(folder: Path, inputs: Sequence[Path], out: Path | None) -> int:
    from windray.report.page import render

    page = render(Record(_journals(folder)[-1]), inputs)
    write_atomically(out := out or folder / "report.html", page)
    print(out)
    return 0


def log(folder: Path, settings: Settings) -> int:
    """Records the folder's runs that MLflow does not have yet."""
    records = [Record(path) for path in _journals(folder)]
    missing = [
        each
        for record in records
        for each in (record, *record.job_records())
        if "logged" not in each.marks
    ]
    if not missing:
        say("MLflow has all of these runs already")
        return 0
    with claim(folder):  # or a run that is still going would be taken for dead
        tracker = Tracker(settings.tracking)
        for record in missing:
            tracker.follow(record.path.resolve())
        tracker.finish()
    if not tracker.wait(missing[0].path, math.inf):
        say(f"windray: MLflow failed ({tracker.failure})")
        return 1
    say(f"Recorded {len(missing)} run{'s' * (len(missing) > 1)}")
    return 0


def _layouts(source: Input, folder: Path) -> list[Layout | InputError]:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    layouts: list[Layout | InputError] = []
    for index in range(len(source.problems)):
        try:
            layouts.append(source.read_layout(folder, index))
        except InputError as error:
            layouts.append(error)
    return layouts


def _last_report(folder: Path) -> float | None:
    """From windray's journal, or else from any file in the folder that holds result lines."""
    if journals := journals_in(folder):
        return max((each["elapsed"] for each in Record(journals[-1]).solutions), default=None)
    times = []
    for path in folder.iterdir():
        if path.is_file() and path.stat().st_size < _LARGEST_LOG:
            with contextlib.suppress(InputError):
                times.append(last_report_time(to_text(read_bytes(path), path)))
    return max((time for time in times if time is not None), default=None)


def _journals(folder: Path) -> list[Path]:
    if not (journals := journals_in(folder)):
        raise InputError(f"{folder}: no run of windray has left its record there")
    return journals
