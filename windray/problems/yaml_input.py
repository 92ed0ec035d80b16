"""What the inputs in YAML share: one problem, written to layout.csv and result.json."""

import json
import os
from abc import abstractmethod
from pathlib import Path
from typing import Any

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.problem import Problem
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions
from windray.formats.text import Text
from windray.problems.input import LAYOUT_CSV, Input, TextTable

RESULT_VERSION = 1


class YamlInput(Input):
    headline: tuple[str, ...]  # the facts that a result line shows
    result_names: tuple[str, ...] = (LAYOUT_CSV, "result.json")

    def __init__(self, document: Node, problem: Problem) -> None:
        """Takes the document once the problem has been read from it."""
        self.path, self.sha256 = document.path, document.context.digest.hexdigest()
        context = document.context
        self.files, self.notes, self.summaries = context.files, context.notes, context.summaries
        # What is said of a layout joins what is said of the input, but its file is no part of that.
        self._context = ReadContext(context.notes, context.summaries)
        self.problems = [problem]

    @abstractmethod
    def facts(self, layout: Points, power: float) -> dict[str, Any]:
        """The main figures of a layout, `objective` among them."""

    def faults(self, layout: Points) -> list[str]:
        return [fault] if (fault := self.problems[0].fault(layout)) else []

    def evaluate(self, layout: Points, baseline: Points | None = None) -> dict[str, Any]:
        """Takes invalid layouts too, and says what is wrong with them."""
        if baseline is not None:
            raise InputError(f"{self.path}: only a real site is compared with a baseline")
        return self._judged(layout, self.facts(layout, self.problems[0].power(layout)))

    def tables(self, facts: dict[str, Any]) -> list[TextTable]:
        """What `evaluate` found, for a terminal. With no table, it is shown as key=value."""
        return []

    def read_any_layout(self, path: Path | None) -> Points:
        if path is None:
            raise InputError(f"{self.path}: there is no layout in this file; name one after it")
        return self._points(self._context.text(path / LAYOUT_CSV if path.is_dir() else path))

    def checked(self, points: Points, place: str) -> Points:
        """As a layout of this input. `place` begins the error if they cannot be one."""
        return points

    def parse_layout(self, text: str, path: Path, index: int) -> Points:
        return self._valid(self._points(Text(path, text)), path)

    def _read_start(self, path: Path) -> tuple[int, Points]:
        return 0, self._valid(self.read_any_layout(path), path)

    def _valid(self, layout: Points, path: Path) -> Points:
        if faults := self.faults(layout):
            raise InputError(f"{path}: {faults[0]}")
        return layout

    def result_files(self, solution: Solution) -> dict[str, str]:
        columns = self._columns(solution.layout)
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        table = "".join(",".join(map(str, row)) + "\n" for row in (columns, *rows))
        result = {"version": RESULT_VERSION, "kind": self.kind.name}
        result |= self.facts(solution.layout, solution.power)
        result |= {"optimal": solution.optimal, "algorithm": solution.algorithm}
        result |= {"elapsed_s": solution.elapsed, "input": self.name, "sha256": self.sha256}
        return {LAYOUT_CSV: table, "result.json": json.dumps(result, indent=2) + "\n"}

    def result_line(self, index: int, layout: Points, power: float) -> str:
        facts = self.facts(layout, power)
        shown = (f"{key}={_shown(facts[key])}" for key in self.headline)
        return " ".join([f"used={len(layout):4d}", *shown])

    def check_solvable(self, out: Path | None) -> None:
        inputs = {os.path.realpath(path) for path in self.files}
        for path in (out / name for name in self.result_names if out):
            if os.path.realpath(path) in inputs:
                raise InputError(f"{path}: a result would replace this input; choose another out=")

    def _judged(self, layout: Points, facts: dict[str, Any]) -> dict[str, Any]:
        faults = self.faults(layout)
        head = {"version": RESULT_VERSION, "kind": self.kind.name}
        return head | facts | {"feasible": facts["feasible"] and not faults, "faults": faults}

    def _columns(self, layout: Points) -> dict[str, Floats]:
        return {"x": layout[:, 0], "y": layout[:, 1]}

    def _points(self, text: Text) -> Points:
        return Positions(CoordinateFrame(self._context)).in_text(text).points


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value)
