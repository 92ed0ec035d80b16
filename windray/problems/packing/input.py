"""`kind: packing` as an input."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from windray.core.arrays import Floats, Layout, Points, no_points
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.geometry.constraints import Constraints
from windray.core.plane import MAX_TURBINES
from windray.formats.document import Node
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions, Turbines
from windray.formats.gis.shapes import Shapes, read_region
from windray.formats.text import Text
from windray.problems.input import Kind
from windray.problems.packing.model import PackingProblem, most_by_area
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYS = "kind name boundary exclusions existing radius radii count crs"


class PackingInput(YamlInput):
    kind = Kind("packing", "fit", "", 4, "fit", "gain")
    headline = ("overlap", "feasible")

    def __init__(self, document: Node) -> None:
        document.only(*_KEYS.split())
        if "radius" in document and "radii" in document:
            raise document["radii"].error("radius is given too; one of them is enough")
        given = document.get("radii") or document["radius"]
        radii = np.sort([each.length(None, 1e-9) for each in given.items()])
        if not len(radii):
            raise given.error("this list is empty")
        frame = CoordinateFrame.of(document, least_size=float(radii[0]))
        region, existing = read_region(document, Shapes(frame)), document.get("existing")
        fixed, fixed_radii, _ = (
            Positions(frame).read(existing) if existing else Turbines(no_points())
        )
        if existing:
            check_nearby(shapely.MultiPoint(fixed), region.boundary, existing)
        if fixed_radii is None:
            if existing and len(fixed) and radii[0] != radii[-1]:
                raise existing.error("among mixed radii each needs its own: write [x, y, radius]")
            fixed_radii = np.full(len(fixed), radii[0])
        if existing and (len(fixed) >= MAX_TURBINES or (fixed_radii < 0).any()):
            raise existing.error(f"these must be under {MAX_TURBINES:,}, with no negative radius")
        most, count = MAX_TURBINES - len(fixed), document.get("count")
        if not isinstance(given.value, list):
            room_for = max(most_by_area(region.area, float(radii[0])), 1)
            radii = np.full(most if count else min(room_for, most + 1), radii[0])
        if count:
            radii = radii[: count.integer(1, min(len(radii), most))]
        if len(radii) > most:
            raise given.error(
                f"there may be room for over {MAX_TURBINES:,} turbines, which is the limit"
            )
        constraints = Constraints(region, fixed, fixed_radii, discs_inside=True)
        self.packing = PackingProblem(constraints, radii, as_many_as_fit=count is None)
        super().__init__(document, self.packing)

    def facts(self, layout: Points, power: float) -> dict[str, Any]:
        overlap = self.packing.overlap(layout)
        return {
            "objective": len(layout) if self.packing.as_many_as_fit else overlap,
            "count": len(layout),
            "existing": len(self.packing.constraints.fixed),
            "overlap": overlap,
            "feasible": overlap == 0,
        }

    def verdict(self, solution: Solution) -> str:
        count, overlap = len(solution.layout), self.packing.overlap(solution.layout)
        if overlap:
            return (
                f"INFEASIBLE: no way was found to fit {count}; the least overlap is {overlap:.6g}"
            )
        return f"{count} new turbine{' fits' if count == 1 else 's fit'}"

    def picture(self, index: int, layout: Layout) -> "Figure":
        from windray.problems.packing.picture import draw

        return draw(self.packing, layout)

    def _columns(self, layout: Points) -> dict[str, Floats]:
        return super()._columns(layout) | {"radius": self.packing.radii[: len(layout)]}

    def _points(self, text: Text) -> Points:
        """Rows are put in the order of their radii, if they have any."""
        if len(text.content.split()) == 1 and text.content.startswith("x,y"):
            return no_points()  # none fits
        points, radii, _ = Positions(CoordinateFrame(self._context)).in_text(text)
        wanted = self.packing.radii[: len(points)]
        if len(wanted) < len(points) or not (
            radii is None or np.allclose(np.sort(radii), wanted, atol=0)
        ):
            raise InputError(f"{text.path}: these are not the smallest radii of {self.path}")
        return points if radii is None else points[np.argsort(radii, kind="stable")]
