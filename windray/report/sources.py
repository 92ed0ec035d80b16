"""Finds the problems and layouts that a journal speaks of."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from windray.errors import InputError
from windray.inputs import read_input
from windray.inputs.base import Input
from windray.journal import Record
from windray.problem import Layout, Problem


class Inputs:
    """Input files by their hash: where the run found them, in its folder, or among `elsewhere`."""

    def __init__(self, elsewhere: Sequence[Path] = ()) -> None:
        self._elsewhere = elsewhere
        self._inputs: dict[str, Input] = {}

    def layouts(self, record: Record) -> dict[int, tuple[Problem, Layout]]:
        source = self._input(record)
        return {
            index: (source.problems[index], source.parse_layout(text, record.path, index))
            for index, text in record.layout_texts().items()
        }

    def _input(self, record: Record) -> Input:
        wanted, first = record.start["input"]["sha256"], Path(record.start["input"]["path"])
        for path in (*self._elsewhere, first, record.folder / first.name):
            if wanted not in self._inputs and path.is_file():
                with contextlib.suppress(InputError):
                    source = read_input(path)
                    self._inputs[source.sha256] = source
        if wanted not in self._inputs:
            raise InputError(f"{first}: the run's input has moved or changed; name it with --input")
        return self._inputs[wanted]
