"""Input files of every kind, each with the files that its results are written to."""

from pathlib import Path

from windray.inputs.base import Input
from windray.inputs.contest import ContestInput
from windray.text import read_bytes


def read_input(path: Path) -> Input:
    if not is_yaml(path):
        return ContestInput(path, read_bytes(path))
    from windray.inputs.studies import read_study  # a contest run needs no geometry

    return read_study(path)


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")
