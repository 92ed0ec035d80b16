"""Finds the problems and layouts that a journal speaks of."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from windray.contest.layout_file import parse_layout
from windray.contest.model import ContestProblem
from windray.contest.problem_file import parse_problems
from windray.errors import InputError
from windray.journal import Record
from windray.problem import Layout
from windray.text import read_bytes


class Inputs:
    """Input files by their hash: where the run found them, in its folder, or among `elsewhere`."""

    def __init__(self, elsewhere: Sequence[Path] = ()) -> None:
        self._elsewhere = elsewhere
        self._problems: dict[str, list[ContestProblem]] = {}

    def problems(self, record: Record) -> list[ContestProblem]:
        source = record.start["input"]
        first = Path(source["path"])
        for path in (*self._elsewhere, first, record.folder / first.name):
            if source["sha256"] not in self._problems and path.is_file():
                data = read_bytes(path)
                if hashlib.sha256(data).hexdigest() == source["sha256"]:
                    self._problems[source["sha256"]] = parse_problems(data, path)
        if source["sha256"] not in self._problems:
            raise InputError(f"{first}: the run's input has moved or changed; name it with --input")
        return self._problems[source["sha256"]]

    def layouts(self, record: Record) -> dict[int, tuple[ContestProblem, Layout]]:
        problems = self.problems(record)
        return {
            index: (problems[index], parse_layout(text, record.path, index, problems[index]))
            for index, text in record.layout_texts().items()
        }
