"""A site's solved flow, and all that `windray flow` writes of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats, Points, no_points
from windray.core.errors import InputError
from windray.flow.runner import Runner
from windray.flow.terrain.directions import solve_directions
from windray.flow.terrain.field import WindField
from windray.flow.terrain.mesh import Terrain, pitch_for
from windray.flow.terrain.transfer import Transfer
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.point_table import PointTable
from windray.formats.gis.source import Source
from windray.formats.wind.vocabulary import HEIGHT
from windray.problems.input import Illustration
from windray.problems.site.model import SiteProblem
from windray.problems.site.terrain.keys import SiteTerrain
from windray.problems.site.terrain.point_files import by_direction, over_all_directions
from windray.problems.site.terrain.resource import Resource, shelter_warning, with_resource

_MOST_POINTS, _HIGHEST_POINT = 10_000, 1000.0


class Probes(NamedTuple):
    points: Points
    heights: Floats  # above the ground


def read_probes(path: Path, frame: CoordinateFrame, hub_height: float) -> Probes:
    """With no column of heights, they are at the hub."""
    source = Source(path, frame.context)
    table = PointTable(frame.context.text(path), source, frame, None)
    if len(table.points) > _MOST_POINTS:
        raise InputError(
            f"{path}: there are {len(table.points):,} points, but the limit is {_MOST_POINTS:,}"
        )
    others = table.table.unused()
    found = [
        each
        for each in others
        if re.fullmatch(r"(hub )?(height|h|agl)( above ground| agl)?( m| ft)?", each.words)
    ]
    if not table.table.header and len(others) == 1:
        found = others
    if not (column := table.table.only(found, "height")):
        for each in (each for each in others if re.match(r"z\b|elev|alt", each.words)):
            raise table.table.header_error(
                f"{each} could be above the sea or the ground; name the latter `height`"
            )
        return Probes(table.points, np.full(len(table.points), hub_height))
    heights = table.table.values(replace(column, meaning=HEIGHT), "height", "height_unit")
    table.table.require(
        (heights > 0) & (heights <= _HIGHEST_POINT),
        f"the height must be above 0 and at most {_HIGHEST_POINT:g} m",
    )
    return Probes(table.points, heights)


@dataclass(frozen=True, eq=False)
class FlowStudy:
    site: SiteProblem  # with its mast's climate
    given: SiteTerrain
    terrain: Terrain
    fields: Sequence[WindField]
    probes: Probes | None

    @classmethod
    def solve(
        cls,
        site: SiteProblem,
        given: SiteTerrain,
        runner: Runner,
        directions: Sequence[float] | None = None,
        probes: Probes | None = None,
    ) -> "FlowStudy":
        terrain = (
            given.for_points(probes.points, float(probes.heights.max()))
            if probes
            else given.for_points(no_points())
        )
        wanted = sorted({float(each) % 360 for each in directions or given.all_directions})
        return cls(
            site, given, terrain, solve_directions(terrain, given.cells, wanted, runner), probes
        )

    @property
    def directions(self) -> list[float]:
        return [each.mesh.direction for each in self.fields]

    @property
    def is_complete(self) -> bool:
        wanted = self.given.all_directions
        return len(self.fields) == len(wanted) and np.allclose(self.directions, wanted, atol=0.01)

    @cached_property
    def transfer(self) -> Transfer:
        return Transfer(self.fields, self.given.mast)

    @cached_property
    def resource(self) -> Resource:
        finest = pitch_for(self.terrain, self.given.cells)
        return Resource.of(
            self.transfer,
            self.terrain,
            self.given.mast,
            self.site.physics.turbine.hub_height,
            finest,
        )

    @cached_property
    def windy_site(self) -> SiteProblem:
        return with_resource(self.site, self.resource, self.given, self.terrain)

    def warnings(self) -> list[str]:
        return [
            each
            for each in [self.is_complete and shelter_warning(self.transfer, self.directions)]
            if each
        ]

    def figures(self) -> dict[str, float]:
        if not self.is_complete:
            return {}
        region, speeds = (
            self.site.region,
            self.resource.raster(self.resource.climates.overall().means),
        )
        own = speeds.at(region.spots if region else self.terrain.corners)
        mast = self.given.mast
        back = (
            self.transfer.climates(mast.place[None], np.full(1, mast.height)).overall().means.item()
        )
        return {
            "mast_speed": back,
            "mean_speed": float(own.mean()),
            "least_speed": float(own.min()),
            "most_speed": float(own.max()),
        }

    def files(self) -> dict[str, str]:
        """Their texts by name."""
        files = by_direction(self.fields, self.given.mast, *self.probes) if self.probes else {}
        if self.is_complete:
            files["resource.wrg"] = self.resource.as_wrg(self.site.physics.turbine.air_density)
        if self.is_complete and self.probes:
            files |= over_all_directions(
                self.transfer, self.windy_site, self.given.mast, self.terrain, *self.probes
            )
        return files

    def illustrations(self, turbines: Points | None = None) -> list[Illustration]:
        from windray.problems.site.terrain.pictures import illustrations

        return illustrations(self, self.site.existing if turbines is None else turbines)
