"""`windray score`: ranks result folders by the contest's rules."""

import contextlib
from argparse import Namespace
from pathlib import Path

from windray.core.errors import InputError
from windray.formats.text import read_text
from windray.problems.contest.input import ContestInput
from windray.problems.contest.layout_file import last_report_time
from windray.problems.contest.ranking import Answer, Team, rank
from windray.problems.kinds import read_input
from windray.runs.folder import layouts_in
from windray.runs.journal import Journal, journals_in
from windray.runs.terminal import print_table, say

_LARGEST_LOG = 2**24


def run(arguments: Namespace) -> int:
    path = arguments.input
    source, teams = read_input(path), []
    if not isinstance(source, ContestInput):
        raise InputError(f"{path}: only a contest has points; `windray evaluate` rates a layout")
    for folder in arguments.folders:
        layouts = layouts_in(folder, source)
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


def _last_report(folder: Path) -> float | None:
    """From windray's journal, or else from any file in the folder that holds result lines."""
    if journals := journals_in(folder):
        return max((each["elapsed"] for each in Journal(journals[-1]).solutions), default=None)
    times = []
    for path in folder.iterdir():
        if path.is_file() and path.stat().st_size < _LARGEST_LOG:
            with contextlib.suppress(InputError):
                times.append(last_report_time(read_text(path)))
    return max((time for time in times if time is not None), default=None)
