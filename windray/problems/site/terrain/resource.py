"""The wind at hub height all over a site, and the site with that in place of its mast's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windray.core.arrays import Floats, no_points
from windray.core.climate import FINE_DIRECTIONS, Climate, Turbulence, Weibull
from windray.core.errors import InputError
from windray.core.geometry.contours import where_above
from windray.core.raster import Raster, nodes_over
from windray.flow.terrain.mesh import Terrain
from windray.flow.terrain.transfer import LocalClimates, Mast, Transfer
from windray.formats.wind.resource_grid import format_wrg
from windray.problems.site.model import SiteProblem
from windray.problems.site.terrain.keys import SiteTerrain

_MOST_NODES = 12_000
_SHELTERED = 0.5  # of the inflow's speed; errors at the mast then count double everywhere


@dataclass(frozen=True, eq=False)
class Resource:
    """On a grid that has a node at the mast."""

    nodes: Floats  # indexed [y, x, axis]
    climates: LocalClimates
    ground: Floats
    height: float

    @classmethod
    def of(
        cls, transfer: Transfer, terrain: Terrain, mast: Mast, height: float, finest: float
    ) -> "Resource":
        low, high = terrain.corners.min(axis=0), terrain.corners.max(axis=0)
        step = math.ceil(
            max(finest, math.sqrt(np.prod(high - low) / _MOST_NODES), (high - low).max() / 1000)
        )
        origin = mast.place.round(1)  # as a .wrg writes it
        first, last = np.floor((low - origin) / step) - 1, np.ceil((high - origin) / step) + 1
        nodes = nodes_over(origin + step * np.array([first, last]), *(last - first + 1).astype(int))
        points = nodes.reshape(-1, 2)
        return cls(
            nodes,
            transfer.climates(points, np.full(len(points), height)),
            terrain.elevation.at(nodes),
            height,
        )

    def raster(self, values: Floats) -> Raster:
        return Raster(values.reshape(self.nodes.shape[:2]), self.nodes[0, 0], self.nodes[-1, -1])

    @cached_property
    def grid(self) -> Weibull:
        values = np.stack([self.climates.shares, *self.climates.weibull()], axis=1)
        (west, south), pitch = (
            self.nodes[0, 0].tolist(),
            round(self.nodes[0, 1, 0] - self.nodes[0, 0, 0]),
        )
        return Weibull(
            self.climates.sectors,
            values.reshape(*self.nodes.shape[:2], 3, -1),
            (west, south),
            pitch,
        )

    def as_wrg(self, air_density: float) -> str:
        overall = self.climates.overall()
        figures = np.hstack([*overall.weibull(), air_density / 2 * overall.cubes])
        return format_wrg(
            self.grid, self.ground, self.height, figures.reshape(*self.nodes.shape[:2], 3)
        )


def shelter_warning(transfer: Transfer, directions: Sequence[float]) -> str | None:
    if not (
        lees := [
            f"{each:g}"
            for each, own in zip(directions, transfer.shelter(), strict=True)
            if own < _SHELTERED
        ]
    ):
        return None
    return (
        f"the mast stands in a lee for wind from {', '.join(lees)} degrees, so its climate is "
        "carried poorly from those"
    )


def with_resource(
    site: SiteProblem, resource: Resource, given: SiteTerrain, terrain: Terrain
) -> SiteProblem:
    old, nodes, local = site.physics.climate, resource.nodes.reshape(-1, 2), resource.climates
    inside = site.region.depth(nodes) > 0 if site.region else np.zeros(len(nodes), bool)
    inside = inside if inside.any() else ~inside
    by_sector = np.average(local.turbulence[inside], 0, local.shares[inside])
    climate = Climate(
        resource.grid,
        resource.height,
        max(old.directions or 0, FINE_DIRECTIONS),
        turbulence=old.turbulence or Turbulence(local.sectors, np.zeros(1), by_sector[:, None]),
        interpolated=old.interpolated,
    )
    site = replace(site, physics=replace(site.physics, climate=climate))
    for key, (most, place) in given.limits.items():
        assert site.region
        field = _limited(key, resource, terrain)
        if not (region := site.region.less(where_above(field, site.region, most))).area > 0:
            raise InputError(
                f"{place}this leaves nothing of the site, where the least is "
                f"{field.at(site.region.spots).min():.3g}"
            )
        site = replace(site, region=region)
    if site.economy and len(site.existing):
        site = replace(site, economy=replace(site.economy, energy_before=site.aep(no_points())))
    return site


def _limited(key: str, resource: Resource, terrain: Terrain) -> Raster:
    if key == "max_slope":
        rises = np.gradient(terrain.elevation.values, *(1 / terrain.elevation.nodes_per_unit[::-1]))
        return replace(terrain.elevation, values=np.degrees(np.arctan(np.hypot(*rises))))
    overall = resource.climates.overall()
    return resource.raster(overall.turbulence if key == "max_turbulence" else overall.inflow_angles)
