"""`kind: lattice` as an input."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from windray.core.arrays import Floats, Layout, Points
from windray.core.plane import MAX_TURBINES
from windray.formats.document import Node
from windray.problems.input import Kind
from windray.problems.lattice.model import OBJECTIVES, LatticeProblem
from windray.problems.lattice.qubo import read_sample
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_SIDE = 1000


class LatticeInput(YamlInput):
    kind = Kind("lattice", "objective", "", 6, "objective", "gain")
    headline = ("objective",)

    def __init__(self, document: Node) -> None:
        document.only("kind", "name", "rows", "columns", "count", "objective", "decay")
        rows, columns = (document[key].integer(1, _LONGEST_SIDE) for key in ("rows", "columns"))
        objective, decay = document.get("objective"), document.get("decay")
        self.lattice = LatticeProblem(
            rows,
            columns,
            document["count"].integer(1, min(rows * columns, MAX_TURBINES)),
            objective.choice(OBJECTIVES) if objective else LatticeProblem.objective,
            decay.number(0, 1) if decay else LatticeProblem.decay,
        )
        super().__init__(document, self.lattice)

    def facts(self, layout: Points, power: float) -> dict[str, Any]:
        efficiency = power / max(len(layout), 1)
        return {
            "objective": power,
            "efficiency": efficiency,
            "count": len(layout),
            "feasible": True,
        }

    def read_any_layout(self, path: Path | None) -> Points:
        if path and path.suffix.lower() == ".json":
            return read_sample(self._context.text(path), self.lattice)
        return super().read_any_layout(path)

    def picture(self, index: int, layout: Layout) -> "Figure":
        from windray.problems.lattice.picture import draw

        return draw(self.lattice, layout)

    def _columns(self, layout: Points) -> dict[str, Floats]:
        return super()._columns(layout.astype(int))
