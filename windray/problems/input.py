"""What the commands need of an input, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

from windray.core.arrays import Layout
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.problem import Problem
from windray.core.settings import Settings
from windray.formats.text import read_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windray.flow.les.study import Study
    from windray.flow.runner import Runner

LAYOUT_CSV = "layout.csv"


class Kind(NamedTuple):
    """How the results of a kind of problem are named, wherever they are shown."""

    name: str
    title: str  # of what is maximised
    unit: str
    decimals: int
    total_metric: str  # its name in MLflow, and that of gains in it
    gain_metric: str
    layout_pattern: str = LAYOUT_CSV  # the name of a layout's file, given its problem's `index`
    problem_metric: str | None = None  # each problem's own, where an input can hold several
    legend: str = ""  # what a report says of its pictures
    objective: str = ""  # its name, if the kind has several and this is not the usual one
    sign: int = 1  # -1 where a cost is negated so that it can be maximised, and is shown as it is

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title

    def number(self, value: float) -> str:
        return f"{self.sign * value:,.{self.decimals}f}"

    def total(self, value: float) -> str:
        number = self.number(value)
        if self.objective:
            return f"a {self.title} of {number} {self.unit}"
        return f"{number} {self.unit} in all" if self.unit else f"{self.title} {number}"

    def metric_of(self, index: int) -> str:
        """The name in MLflow of one problem's power."""
        return f"{self.problem_metric}/p{index:02d}" if self.problem_metric else self.total_metric

    def layout_name(self, index: int) -> str:
        return self.layout_pattern.format(index=index)


class TextTable(NamedTuple):
    """For a terminal or a report. The first column is text, and the rest are numbers."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    heading: str = ""
    explanation: str = ""


class Illustration(NamedTuple):
    """A further picture in a report."""

    heading: str
    explanation: str
    figure: "Figure"


FLOW_FILES = (
    "resource.wrg",
    "points.csv",
    "design_factors.csv",
    "climates.csv",
    "sectors.csv",
    "times.csv",
)


class FlowResults(Protocol):
    """What a solved flow gives a run."""

    def warnings(self) -> list[str]: ...
    def figures(self) -> dict[str, float]: ...
    def files(self) -> dict[str, str]: ...
    def illustrations(self) -> list[Illustration]: ...


class Input(ABC):
    """A file of problems, with the ways in which their results are written and shown."""

    kind: Kind
    objectives: ClassVar[Mapping[str, Kind]] = {}  # its other forms
    changes: Mapping[str, object] = {}  # to its keys, from the settings
    path: Path
    sha256: str  # of the file and of all that it names
    problems: Sequence[Problem]
    files: Sequence[Path] = ()  # all of those
    summaries: Sequence[str] = ()  # of how each was understood
    notes: Sequence[str] = ()  # of what the user might not expect
    result_names: Sequence[str] = ()  # of files that it writes, and that a user might have too
    grid_cells = 0

    @property
    def name(self) -> str:
        """A file name need not be valid Unicode, but a tag must."""
        return self.path.name.encode(errors="replace").decode()

    @property
    def needs_flow(self) -> bool:
        """Whether its problems are not whole before `add_flow`."""
        return False

    def add_flow(self, runner: "Runner") -> None:
        self.flow_study(runner, None, None)

    def flow_study(
        self, runner: "Runner", directions: Sequence[float] | None, points: Path | None
    ) -> FlowResults:
        """For all directions if none are named, and with the points of a file."""
        raise InputError(f"{self.path}: only a real site with `terrain` has a flow")

    def simulation_study(self, layouts: Sequence[Path], settings: Settings) -> "Study":
        """For the input's own layout, if none is named."""
        raise InputError(f"{self.path}: only a real site can be simulated")

    def read_layout(self, folder: Path, index: int) -> Layout:
        path = folder / self.kind.layout_name(index)
        return self.parse_layout(read_text(path), path, index)

    def read_starts(self, path: Path) -> dict[int, Layout]:
        """Valid layouts by problem: all of a result folder, or the one of a file."""
        if path.is_dir():
            return {index: self.read_layout(path, index) for index in range(len(self.problems))}
        index, layout = self._read_start(path)
        return {index: layout}

    @abstractmethod
    def _read_start(self, path: Path) -> tuple[int, Layout]:
        """A file's layout, and the problem that it is for."""

    @abstractmethod
    def parse_layout(self, text: str, path: Path, index: int) -> Layout:
        """A valid layout of the problem, or `InputError`."""

    @abstractmethod
    def result_files(self, solution: Solution) -> dict[str, str]:
        """Their texts by name, the layout's own first."""

    @abstractmethod
    def result_line(self, index: int, layout: Layout, power: float) -> str:
        """The figures of a layout, as key=value."""

    @abstractmethod
    def picture(self, index: int, layout: Layout) -> "Figure":
        """Import Matplotlib only within this method, or every run would wait for it."""

    def figures(self, solution: Solution) -> dict[str, float]:
        """What is journalled and tracked beside its power."""
        return {}

    def report_parts(self, index: int, layout: Layout) -> list[TextTable | Illustration]:
        """What a report shows below the picture."""
        return []

    def check_solvable(self, out: Path | None) -> None:  # noqa: B027
        """Raises `InputError` if it cannot be solved, or not into this folder."""

    def verdict(self, solution: Solution) -> str | None:
        """What more there is to say of a final layout."""
        return None
