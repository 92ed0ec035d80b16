"""A run's record as JSON lines: written by the run, read by the recorder as it grows.

Each line has a `kind`: `start` first, then `solution` and `task`, and `end` last.
"""

import json
from pathlib import Path
from typing import Any, TypeAlias

VERSION = 1

Entry: TypeAlias = dict[str, Any]


def append(path: Path, entry: Entry) -> None:
    with path.open("a", encoding="ascii") as file:
        file.write(json.dumps(entry) + "\n")


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0

    def read_new(self) -> list[Entry]:
        """The whole lines added since the last call."""
        with self._path.open("rb") as file:
            file.seek(self._offset)
            data = file.read()
        data = data[: data.rfind(b"\n") + 1]
        self._offset += len(data)
        return [json.loads(line) for line in data.splitlines()]
