"""What the engine needs to know of a problem, whatever its wake model or file format."""

from typing import Protocol, TypeAlias, runtime_checkable

from windray.core.arrays import Layout
from windray.core.grid import Grid
from windray.core.plane import Plane

SearchSpace: TypeAlias = Grid | Plane


class Problem(Protocol):
    """The judge of every layout, in binary64."""

    def search_space(self) -> SearchSpace: ...

    def self_check_space(self) -> SearchSpace:
        """A small, fixed problem of the same model, on which devices are checked."""

    def power(self, layout: Layout) -> float:
        """What is maximised."""

    def fault(self, layout: Layout) -> str | None:
        """Why the layout is invalid, if it is."""

    def upper_bound(self) -> float:
        """A power that no layout exceeds."""


@runtime_checkable
class Appraiser(Protocol):
    """A problem that has more to say of each layout that is tried."""

    def appraise(self, layout: Layout) -> tuple[float, dict[str, float]]:
        """The `power`, and the figures for the journal."""
