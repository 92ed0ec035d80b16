"""A real site as an input."""

import itertools
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windray.core.arrays import Layout, Points, no_points
from windray.core.climate import Weibull
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.plane import MAX_TURBINES
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame, to_degrees
from windray.formats.gis.geojson import format_turbines
from windray.formats.gis.positions import Positions
from windray.formats.gis.source import Source
from windray.formats.text import Text
from windray.formats.windio import format_farm
from windray.formats.wording import quoted
from windray.problems.input import Kind, TextTable
from windray.problems.site import tables
from windray.problems.site.energy import HOURS
from windray.problems.site.robustness import under_turned_roses
from windray.problems.site.site_file import read_site
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GEOJSON, _IN_DEGREES, _WINDIO = "layout.geojson", "layout_wgs84.geojson", "wind_farm.yaml"
_SAME_PLACE = 0.5  # metres, which allows for a file's rounding


class SiteInput(YamlInput):
    kind = Kind(
        "site", "net energy", "MWh", 1, "aep_mwh", "gain_mwh", legend="Hatched ground is excluded."
    )
    headline = ("aep_mwh",)
    result_names: tuple[str, ...] = (*YamlInput.result_names, _GEOJSON, _WINDIO)

    def __init__(self, document: Node) -> None:
        self.site = read_site(document)
        super().__init__(document, self.site)
        if self.site.crs:
            self.result_names += (_IN_DEGREES,)
        self._names, self._is_system = dict(self.site.names), "wind_farm" in document

    def check_solvable(self, out: Path | None) -> None:
        if not (self.site.region and self.site.count):
            advice = (
                f"; give one in a site file: {{system: {quoted(self.name)}, count: 20}}"
                * self._is_system
            )
            raise InputError(
                f"{self.path}: solving needs a boundary, and a count of 1 or more{advice}"
            )
        if self.site.layout is not None and (fault := self.site.fault(self.site.layout)):
            self._context.note(
                f"{self.path}: its own layout is not valid, so a result may yield less: {fault}"
            )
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
        points, names = np.vstack([layout, self.site.existing]), self._names_of(layout)
        turbines = [
            {"name": names[i], "x": x, "y": y, "existing": i >= len(layout)}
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
        if path is None or path.is_dir():
            layout = super().read_any_layout(path)
        else:
            turbines = self._positions().in_file(Source(path, self._context))
            layout, self._names = turbines.points, self._names | turbines.by_position()
        if len(layout) <= 2 * MAX_TURBINES:  # an exported wind farm holds the existing turbines too
            apart = np.linalg.norm(layout[:, None] - site.existing, axis=2)
            layout = layout[apart.min(axis=1, initial=math.inf) > _SAME_PLACE]
        if not 0 < len(layout) + len(site.existing) <= MAX_TURBINES:
            raise InputError(f"{path}: a site has from 1 to {MAX_TURBINES:,} turbines")
        if isinstance(grid := site.physics.climate.distribution, Weibull):
            for x, y in layout[~grid.covers(layout)]:
                raise InputError(f"{path}: the wind's grid does not reach ({x:.10g}, {y:.10g})")
        return np.asarray(layout)

    def result_files(self, solution: Solution) -> dict[str, str]:
        site, layout = self.site, solution.layout
        points, names = np.vstack([layout, site.existing]), self._names_of(layout)
        exports = {
            _GEOJSON: format_turbines(points, names, len(layout), site.crs),
            _WINDIO: format_farm(site.physics.turbine, points, names, site.crs),
        }
        if site.crs:
            exports[_IN_DEGREES] = format_turbines(
                to_degrees(points, site.crs), names, len(layout), None
            )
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

    def _names_of(self, layout: Points) -> list[str]:
        """Of the new turbines, then the existing. A turbine keeps its name while it stays put."""
        taken, names = set(self._names.values()), []
        for prefix, points in (("T", layout), ("existing", self.site.existing)):
            free = (name for i in itertools.count(1) if (name := f"{prefix}{i}") not in taken)
            names += [self._names.get((x, y)) or next(free) for x, y in points.tolist()]
        return names

    def _points(self, text: Text) -> Points:
        return self._positions().in_text(text).points

    def _positions(self) -> Positions:
        site, diameter = self.site, self.site.physics.turbine.diameter
        frame = CoordinateFrame(self._context, site.crs, f"{self.path}: crs: ", diameter)
        frame.metres(site.region.corners if site.region else site.existing, "", site.crs)
        return Positions(frame, diameter)
