"""Finds the problems and layouts that a journal speaks of."""

import contextlib
import threading
from collections.abc import Sequence
from pathlib import Path

from windray.core.arrays import Layout
from windray.core.errors import InputError
from windray.problems.input import Input
from windray.problems.kinds import read_input
from windray.runs.job import add_flow
from windray.runs.journal import Journal


class Inputs:
    """Input files by their hash: where the run found them, in its folder, or among `elsewhere`."""

    def __init__(self, elsewhere: Sequence[Path] = ()) -> None:
        self._elsewhere = elsewhere
        self._inputs: dict[str, Input] = {}

    def layouts(self, journal: Journal) -> tuple[Input, dict[int, Layout]]:
        """The run's input, and its last layout of each problem."""
        source, texts = self.of(journal), journal.layout_texts()
        if source.needs_flow:
            add_flow(source, None, threading.Event())
        return source, {i: source.parse_layout(text, journal.path, i) for i, text in texts.items()}

    def of(self, journal: Journal) -> Input:
        wanted, first = journal.start["input"]["sha256"], Path(journal.start["input"]["path"])
        for path in (*self._elsewhere, first, journal.folder / first.name):
            if wanted not in self._inputs and path.is_file():
                with contextlib.suppress(InputError):
                    source = read_input(
                        path, journal.start["settings"].get("site"), with_flow=False
                    )
                    self._inputs[source.sha256] = source
        if wanted not in self._inputs:
            raise InputError(f"{first}: the run's input has moved or changed; name it with --input")
        return self._inputs[wanted]
