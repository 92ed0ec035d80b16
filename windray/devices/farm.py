"""What a search may ask of a device. The kernel headers say how each operation works."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.settings import StripSettings, TabuSettings

# As in kernels/team/team.hpp and kernels/grid/farm.hpp.
PADDING = 32
FAR_AWAY = 2.0**22


class Rows(NamedTuple):
    """The rows from `begin` up to but not including `end`."""

    begin: int
    end: int

    @property
    def height(self) -> int:
        return self.end - self.begin

    def select(self, layout: Layout) -> Layout:
        return layout[(layout[:, 1] >= self.begin) & (layout[:, 1] < self.end)]


class AnnealSlice(NamedTuple):
    """The conditions of one slice of annealing, in the order of AnnealSettings in anneal.hpp."""

    exact: bool
    temperature: float
    reluctance: float
    price_rate: float
    slack: float


class BeamPass(NamedTuple):
    """The choices for one beam search; see BeamSettings in beam.hpp."""

    width: int
    stride: int
    price: float
    toll: float


class Group(NamedTuple):
    """The CPU threads that one task may anneal on."""

    width: int
    strips: StripSettings
    repeatable: bool = False  # a seed must give the same layout, however fast each thread is


class Farm(ABC):
    """One layout with its loads, for one task at a time.

    `tabu`, `refill` and `beam` never lose value. A wide device repeats them on further strips that
    are too far off to interact.
    """

    slice_seconds: float  # of annealing: long enough to hide the cost of a call

    def __init__(self, grid: Grid, rng: np.random.Generator) -> None:
        self.grid = grid
        self.rng = rng
        self.rows = Rows(0, grid.height)
        self.work = 0  # the time taken, in moves that one thread scores; counted on the CPU only
        self.steps = 0  # of annealing, on all strips
        # A splice holds parts of two layouts, and may be morphed into a third.
        self.capacity = 3 * grid.max_count

    @property
    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def power(self) -> float:
        """The total by the kernels' binary32 arithmetic."""

    @abstractmethod
    def layout(self) -> Layout: ...

    @abstractmethod
    def load(self, layout: Layout) -> None:
        """Takes a sorted, properly spaced layout, which may exceed the cap until `prune`."""

    @abstractmethod
    def prune(self, most: int) -> None:
        """Drops turbines that add nothing, then the weakest down to `most`."""

    @abstractmethod
    def morph(self, strip: Rows, target: Layout, price: float = 0.0) -> NDArray[np.float64]:
        """Gives the strip the target's turbines, and returns the priced power row by row."""

    @abstractmethod
    def greedy(self, strip: Rows, stride: int) -> Iterator[None]:
        """Adds the best cells while they gain, pausing after each slice of work."""

    @abstractmethod
    def anneal(
        self,
        strip: Rows,
        steps: int,
        proposals: NDArray[np.int32],
        conditions: AnnealSlice,
        price: float,
    ) -> float:
        """Takes about `steps` steps on each strip, and returns the new price of a turbine."""

    @abstractmethod
    def tabu(self, strip: Rows, tenure: int, settings: TabuSettings) -> object:
        """Walks through the strip, and goes back to the best point of the walk."""

    @abstractmethod
    def refill(self, strip: Rows, first_stride: int) -> None:
        """Clears the strip and refills it greedily."""

    @abstractmethod
    def beam(self, strip: Rows, sweep: BeamPass) -> None:
        """Clears the strip and refills it by beam search."""

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())


def beam_rows(neighbours: int, most: int) -> int:
    """The rows of the table in beam.hpp."""
    return 4 + neighbours + 3 * most


def whole_packs(count: int) -> int:
    return -(-count // PADDING) * PADDING


def occupied_cells(x: NDArray[np.float32], y: NDArray[np.float32]) -> Layout:
    return as_layout(np.column_stack((x, y))[y < FAR_AWAY])
