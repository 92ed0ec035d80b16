"""A contest file as an input."""

import hashlib
from pathlib import Path

from windray.contest import layout_file
from windray.contest.model import ContestProblem
from windray.contest.problem_file import parse_problems
from windray.inputs.base import Input
from windray.kinds import CONTEST
from windray.portfolio.events import Solution
from windray.problem import Layout


class ContestInput(Input):
    kind = CONTEST
    problems: list[ContestProblem]

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.sha256 = path, hashlib.sha256(data).hexdigest()
        self.problems = parse_problems(data, path)
        self.grid_cells = sum(problem.wind.size for problem in self.problems)

    def parse_layout(self, text: str, path: Path, index: int) -> Layout:
        return layout_file.parse_layout(text, path, index, self.problems[index])

    def result_files(self, solution: Solution) -> dict[str, str]:
        index = solution.problem
        text = layout_file.format_layout(index, self.problems[index], solution.layout)
        return {layout_file.layout_name(index): text}

    def result_line(self, index: int, layout: Layout, power: float) -> str:
        return layout_file.figures(index, len(layout), power)
