"""A real site as an input."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windray.core.arrays import Layout, Points, no_points
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame, to_degrees
from windray.formats.gis.geojson import format_turbines
from windray.formats.gis.positions import Positions
from windray.formats.gis.source import Source
from windray.formats.text import Text
from windray.formats.windio import format_farm
from windray.formats.wording import quoted
from windray.problems.input import Illustration, Kind, TextTable
from windray.problems.site import figures, tables
from windray.problems.site.robustness import (
    CLOSE,
    MOST_COMPARED,
    baseline_for,
    crowded,
    is_compared,
    under_every_model,
    under_turned_roses,
)
from windray.problems.site.site_file import read_site
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GEOJSON, _IN_DEGREES, _WINDIO = "layout.geojson", "layout_wgs84.geojson", "wind_farm.yaml"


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
        return figures.summary(self.site, layout, power)

    def evaluate(self, layout: Points, baseline: Points | None = None) -> dict[str, Any]:
        site = self.site if baseline is None else replace(self.site, baseline=baseline)
        if not is_compared(site, layout):
            self._context.note(
                f"with over {MOST_COMPARED} turbines, the wake models are compared only if a "
                "baseline is named"
            )
        if warning := self._crowding(layout):
            self._context.note(warning)
        return self._judged(layout, figures.details(site, layout, self._names_of(layout)))

    def read_any_layout(self, path: Path | None) -> Points:
        site = self.site
        if path is None and (site.layout is not None or len(site.existing)):
            return no_points() if site.layout is None else site.layout
        if path is None or path.is_dir():
            return self.checked(super().read_any_layout(path), f"{path}: ")
        turbines = self._positions().in_file(Source(path, self._context))
        self._names |= turbines.by_position()
        return self.checked(turbines.points, f"{path}: ")

    def checked(self, points: Points, place: str) -> Points:
        return self.site.without_existing(points, place)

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

    def report_parts(self, index: int, layout: Layout) -> list[TextTable | Illustration]:
        from windray.problems.site.flow_picture import wakes_and_turbulence

        site, baseline = self.site, baseline_for(self.site, layout)
        assert baseline
        parts: list[TextTable | Illustration] = [wakes_and_turbulence(site, layout)]
        if is_compared(site, layout):
            parts.append(tables.models(under_every_model(site, layout, baseline), baseline.name))
        parts.append(tables.turned_roses(under_turned_roses(site, layout, baseline), baseline.name))
        if neighbours := figures.neighbours(site, layout):
            parts.append(tables.neighbours(neighbours))
        return parts

    def tables(self, facts: dict[str, Any]) -> list[TextTable]:
        return tables.for_evaluate(facts)

    def verdict(self, solution: Solution) -> str | None:
        warning = self._crowding(solution.layout)
        return warning and f"windray: {warning}"

    def _crowding(self, layout: Points) -> str | None:
        if not (count := crowded(self.site, layout)):
            return None
        return (
            f"{count} of the turbines stand within {CLOSE}D of another, where no wake model holds "
            "and loads are high; real farms keep `min_spacing` at 4D or more"
        )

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
