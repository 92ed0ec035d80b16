"""A contest file as an input."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

from windray.core.arrays import Layout
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.formats.text import read_text
from windray.problems.contest import layout_file
from windray.problems.contest.model import ContestProblem
from windray.problems.contest.problem_file import parse_problems
from windray.problems.input import Input, Kind

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ContestInput(Input):
    kind = Kind(
        "contest",
        "power",
        "kW",
        1,
        "total_power_kW",
        "gain_kW",
        layout_pattern=layout_file.LAYOUT_PATTERN,
        problem_metric="power_kW",
        legend="Grey marks the first 25 cells of each wake. Wakes run on to the east edge.",
    )
    problems: list[ContestProblem]

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.sha256 = path, hashlib.sha256(data).hexdigest()
        self.problems = parse_problems(data, path)
        self.grid_cells = sum(problem.wind.size for problem in self.problems)

    def parse_layout(self, text: str, path: Path, index: int) -> Layout:
        return layout_file.parse_layout(text, path, index, self.problems[index])

    def _read_start(self, path: Path) -> tuple[int, Layout]:
        text = read_text(path)
        if (index := layout_file.problem_of(text)) >= len(self.problems):
            raise InputError(f"{path}: this is for problem {index}, and {self.path} has none such")
        return index, self.parse_layout(text, path, index)

    def result_files(self, solution: Solution) -> dict[str, str]:
        index = solution.problem
        text = layout_file.format_layout(index, self.problems[index], solution.layout)
        return {layout_file.layout_name(index): text}

    def picture(self, index: int, layout: Layout) -> "Figure":
        from windray.problems.contest.picture import draw

        return draw(self.problems[index], layout)

    def result_line(self, index: int, layout: Layout, power: float) -> str:
        return layout_file.figures(index, len(layout), power)
