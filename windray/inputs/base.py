"""What the commands need of an input, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from windray.kinds import Kind
from windray.portfolio.events import Solution
from windray.problem import Layout, Problem
from windray.text import read_bytes, to_text


class Input(ABC):
    kind: Kind
    path: Path
    sha256: str  # of the file and of all that it names
    problems: Sequence[Problem]
    files: Sequence[Path] = ()  # all of those
    notes: Sequence[str] = ()  # what the user should know of how it was read
    result_names: Sequence[str] = ()  # of files that it writes, and that a user might have too
    grid_cells = 0

    @property
    def name(self) -> str:
        """A file name need not be valid Unicode, but a tag must."""
        return self.path.name.encode(errors="replace").decode()

    def read_layout(self, folder: Path, index: int) -> Layout:
        path = folder / self.kind.layout_name(index)
        return self.parse_layout(to_text(read_bytes(path), path), path, index)

    @abstractmethod
    def parse_layout(self, text: str, path: Path, index: int) -> Layout:
        """A valid layout of the problem, or `InputError`."""

    @abstractmethod
    def result_files(self, solution: Solution) -> dict[str, str]:
        """Their texts by name, the layout's own first."""

    @abstractmethod
    def result_line(self, index: int, layout: Layout, power: float) -> str:
        """The figures of a layout, as key=value."""

    def check_solvable(self, out: Path | None) -> None:  # noqa: B027
        """Raises `InputError` if it cannot be solved, or not into this folder."""

    def verdict(self, solution: Solution) -> str | None:
        """What more there is to say of a final layout."""
        return None
