"""A real site as an input."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from windray.core.arrays import Layout, Points, no_points
from windray.core.errors import InputError
from windray.core.events import Solution
from windray.core.settings import Settings
from windray.flow.runner import Runner
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame, to_degrees
from windray.formats.gis.geojson import format_turbines
from windray.formats.gis.positions import Positions
from windray.formats.gis.source import Source
from windray.formats.text import Text
from windray.formats.windio import format_farm
from windray.formats.wording import counted, quoted
from windray.problems.input import Illustration, Kind, TextTable
from windray.problems.site import figures, tables
from windray.problems.site.cables.files import CABLES_CSV, as_features, as_table, as_windio
from windray.problems.site.pattern_cost import freed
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
from windray.problems.site.terrain.study import FlowStudy, read_probes
from windray.problems.yaml_input import YamlInput

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windray.flow.les.study import Study

_GEOJSON, _IN_DEGREES, _WINDIO = "layout.geojson", "layout_wgs84.geojson", "wind_farm.yaml"
_TRACKED = (
    *("aep_mwh", "lcoe", "profit", "capex", "opex"),
    *("cable_km", "cable_cost", "foundation_cost", "mean_depth"),
)


class SiteInput(YamlInput):
    kind = Kind(
        "site", "net energy", "MWh", 1, "aep_mwh", "gain_mwh", legend="Hatched ground is excluded."
    )
    objectives: ClassVar[Mapping[str, Kind]] = {
        "lcoe": kind._replace(
            title="cost of energy",
            unit="per MWh",
            decimals=3,
            total_metric="lcoe",
            gain_metric="lcoe_gain",
            objective="lcoe",
            sign=-1,
        ),
        "profit": kind._replace(
            title="profit",
            unit="a year",
            decimals=0,
            total_metric="profit",
            gain_metric="profit_gain",
            objective="profit",
        ),
    }
    result_names: tuple[str, ...] = (*YamlInput.result_names, _GEOJSON, _WINDIO)

    def __init__(self, document: Node) -> None:
        self.site, self._terrain = read_site(document)
        self._study: FlowStudy | None = None
        super().__init__(document, self.site)
        self.kind = self.objectives.get(self.site.objective, self.kind)
        self.headline = ("aep_mwh", *["cable_km"] * bool(self.site.collection))
        if self.site.economy:
            self.headline += ("profit" if self.site.objective == "profit" else "lcoe",)
        if self.site.collection:
            self.result_names += (CABLES_CSV,)
        self._last: tuple[bytes, dict[str, Any]] = b"", {}
        if self.site.crs:
            self.result_names += (_IN_DEGREES,)
        self._names, self._is_system = dict(self.site.names), "wind_farm" in document

    @property
    def needs_flow(self) -> bool:
        return self._terrain is not None and self._study is None

    def add_flow(self, runner: Runner) -> None:
        self._study = self.flow_study(runner, None, None)
        self.site = self._study.windy_site
        self.problems = [self.site]
        for warning in self._study.warnings():
            self._context.note(warning)

    def flow_study(
        self, runner: Runner, directions: Sequence[float] | None, points: Path | None
    ) -> FlowStudy:
        if not self._terrain:
            raise InputError(
                f"{self.path}: a flow needs `terrain: {{elevation: FILE}}` and a `mast`"
            )
        probes = (
            read_probes(points, self._positions().frame, self.site.physics.turbine.hub_height)
            if points
            else None
        )
        return FlowStudy.solve(self.site, self._terrain, runner, directions, probes)

    def simulation_study(self, layouts: Sequence[Path], settings: Settings) -> "Study":
        from windray.problems.site.simulation import study_of

        named = [(str(each), self.read_any_layout(each)) for each in layouts]
        if self._terrain:
            self._context.note(f"{self.path}: the simulation is over flat ground, not the terrain")
        named = named or [(self.name, self.read_any_layout(None))]
        return study_of(self.site, named, settings.les, settings.seed)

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
        """Each result is asked for several times."""
        if self._last[0] != layout.tobytes():
            aep = power if self.site.objective == "energy" else self.site.aep(layout)
            self._last = layout.tobytes(), figures.summary(self.site, layout, aep)
        return self._last[1]

    def figures(self, solution: Solution) -> dict[str, float]:
        facts = self.facts(solution.layout, solution.power)
        return {key: facts[key] for key in _TRACKED if key in facts} if self.site.economy else {}

    def evaluate(self, layout: Points, baseline: Points | None = None) -> dict[str, Any]:
        site = self.site if baseline is None else replace(self.site, baseline=baseline)
        if not is_compared(site, layout):
            self._context.note(
                f"with over {MOST_COMPARED} turbines, the wake models are compared only if a "
                "baseline is named"
            )
        for warning in self._warnings(layout):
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
        network = site.collection and site.collection.network(layout)

        def geojson(project: Callable[[Points], Points], crs: str | None) -> str:
            cables = as_features(network, project) if network else []
            return format_turbines(project(points), names, len(layout), crs, cables)

        electrical = as_windio(network, site.collection) if network and site.collection else {}
        exports = {
            _GEOJSON: geojson(np.asarray, site.crs),
            _WINDIO: format_farm(site.physics.turbine, points, names, site.crs, electrical),
        }
        if crs := site.crs:
            exports[_IN_DEGREES] = geojson(lambda each: to_degrees(each, crs), None)
        if network:
            exports[CABLES_CSV] = as_table(network)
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
        facts = figures.summary(site, layout, site.aep(layout))
        if "pattern" in facts:
            free = freed(site, layout)
            parts.insert(
                0,
                tables.pattern_cost(
                    facts, figures.summary(replace(site, pattern=None), free, site.aep(free))
                ),
            )
        if site.economy:
            parts.insert(0, tables.costs(facts))
        if self._study:
            parts[:0] = self._study.illustrations(np.vstack([layout, site.existing]))
        if neighbours := figures.neighbours(site, layout):
            parts.append(tables.neighbours(neighbours))
        return parts

    def tables(self, facts: dict[str, Any]) -> list[TextTable]:
        return tables.for_evaluate(facts)

    def verdict(self, solution: Solution) -> str | None:
        lines = [f"windray: {each}" for each in self._warnings(solution.layout)]
        if pattern := self.facts(solution.layout, solution.power).get("pattern"):
            lines.insert(0, tables.described(pattern))
        return "\n".join(lines)

    def _warnings(self, layout: Points) -> Iterator[str]:
        if count := crowded(self.site, layout):
            yield (
                f"{count} of the turbines stand within {CLOSE}D of another, where no wake model "
                "holds and loads are high; real farms keep `min_spacing` at 4D or more"
            )
        if self.site.collection and (faults := self.site.collection.network(layout).faults):
            yield (
                f"the best network found has {counted(faults, 'fault')}: crossings, cables through "
                "a turbine or an exclusion, or feeders too many"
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
