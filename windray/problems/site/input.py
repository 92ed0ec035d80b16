"""A real site as an input."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windray.core.arrays import Layout, Points, no_points
from windray.core.climate import Weibull
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.plane import MAX_TURBINES
from windray.formats.crs import CoordinateFrame
from windray.formats.document import Node
from windray.formats.geojson import format_turbines
from windray.formats.windio import format_farm
from windray.problems.input import Kind, TextTable
from windray.problems.site import tables
from windray.problems.site.energy import HOURS
from windray.problems.site.robustness import under_turned_roses
from windray.problems.site.site_file import read_site
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GEOJSON, _WINDIO = "layout.geojson", "wind_farm.yaml"


class SiteInput(YamlInput):
    kind = Kind(
        "site", "net energy", "MWh", 1, "aep_mwh", "gain_mwh", legend="Hatched ground is excluded."
    )
    headline = ("aep_mwh",)
    result_names = (*YamlInput.result_names, _GEOJSON, _WINDIO)

    def __init__(self, document: Node) -> None:
        self.site = read_site(document)
        super().__init__(document, self.site)

    def check_solvable(self, out: Path | None) -> None:
        if not (self.site.region and self.site.count):
            raise InputError(f"{self.path}: solving needs a boundary, and a count of 1 or more")
        super().check_solvable(out)

    def faults(self, layout: Points) -> list[str]:
        return self.site.faults(layout)

    def facts(self, layout: Points, power: float) -> dict[str, Any]:
        points = np.vstack([layout, self.site.existing])
        figures = self._figures(float(self.site.physics.gross(points).sum()), power, len(points))
        counts = {"count": len(layout), "existing": len(self.site.existing), "feasible": True}
        return {"objective": power, **figures, **counts, "wake": str(self.site.physics.wake)}

    def evaluate(self, layout: Points) -> dict[str, Any]:
        directions, gross, net = self.site.energy(layout)
        points = np.vstack([layout, self.site.existing])
        turbines = [
            {"x": x, "y": y, "existing": i >= len(layout)}
            | self._figures(gross[:, i].sum(), net[:, i].sum(), 1)
            for i, (x, y) in enumerate(points.tolist())
        ]
        by_direction = [
            {"direction": direction} | self._figures(gross[i].sum(), net[i].sum(), len(points))
            for i, direction in enumerate(directions.tolist())
        ]
        facts = self._judged(layout, self.facts(layout, float(net.sum())))
        return facts | {"turbines": turbines, "directions": by_direction}

    def read_any_layout(self, path: Path | None) -> Points:
        site = self.site
        if path is None and (site.layout is not None or len(site.existing)):
            return no_points() if site.layout is None else site.layout
        layout = super().read_any_layout(path)
        # An exported wind farm holds the existing turbines too.
        layout = layout[~(layout[:, None] == site.existing).all(axis=2).any(axis=1)]
        if not 0 < len(layout) + len(site.existing) <= MAX_TURBINES:
            raise InputError(f"{path}: a site has from 1 to {MAX_TURBINES:,} turbines")
        if isinstance(grid := site.physics.climate.distribution, Weibull):
            for x, y in layout[~grid.covers(layout)]:
                raise InputError(f"{path}: the wind's grid does not reach ({x:.10g}, {y:.10g})")
        return np.asarray(layout)

    def result_files(self, solution: Solution) -> dict[str, str]:
        site, layout = self.site, solution.layout
        exports = {
            _GEOJSON: format_turbines(layout, site.existing, site.crs),
            _WINDIO: format_farm(site.physics.turbine, layout, site.existing, site.crs),
        }
        return super().result_files(solution) | exports

    def picture(self, index: int, layout: Layout) -> "Figure":
        from windray.problems.site.picture import draw

        return draw(self.site, layout)

    def report_table(self, index: int, layout: Layout) -> TextTable:
        return tables.turned_roses(under_turned_roses(self.site, layout))

    def tables(self, facts: dict[str, Any]) -> list[TextTable]:
        return tables.energy(facts)

    def _figures(self, gross: float, net: float, turbines: int) -> dict[str, float]:
        full_load = turbines * self.site.physics.turbine.power.peak * HOURS / 1000
        return {
            "aep_mwh": float(net),
            "gross_mwh": float(gross),
            "wake_loss": float(1 - net / gross) if gross else 0.0,
            "capacity_factor": float(net / full_load),
        }

    def _frame(self) -> CoordinateFrame:
        frame = CoordinateFrame(
            self.site.crs, f"{self.path}: crs: ", self.site.physics.turbine.diameter
        )
        frame.metres(
            self.site.region.corners if self.site.region else self.site.existing, "", self.site.crs
        )
        return frame
