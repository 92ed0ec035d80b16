"""The site file; docs/sites.md lists its keys."""

from dataclasses import replace

import numpy as np
import shapely

from windray.core.arrays import Points, no_points
from windray.core.climate import Weibull
from windray.core.geometry.ellipse import Ellipse
from windray.core.geometry.pattern import Pattern
from windray.core.geometry.region import Region
from windray.core.plane import MAX_TURBINES
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions, Turbines
from windray.formats.gis.shapes import Shapes, read_region
from windray.formats.turbines.blades import read_blades
from windray.formats.turbines.reader import read_turbine
from windray.formats.wind.reader import read_climate
from windray.problems.site.economy_keys import ECONOMY_KEYS, with_economy
from windray.problems.site.model import SiteProblem
from windray.problems.site.physics_keys import (
    physics_of,
    read_neighbours,
    read_wake_key,
    with_climate_keys,
)
from windray.problems.site.terrain.keys import SiteTerrain, mast_height, read_terrain
from windray.problems.site.wake import Wake
from windray.problems.site.windio_system import read_system

_RULES = ("count", "min_spacing", "setback", "pattern", "baseline")
_WIND = ("turbulence", "air_density", "interpolate_sectors", "between_directions")
_ANY_SITE = ("kind", "name", "crs", "wake", "neighbours", "blades", *_RULES, *_WIND, *ECONOMY_KEYS)
_OWN_PARTS = ("turbine", "wind", "boundary", "exclusions", "existing", "terrain", "mast")
_MOST_ELONGATION = 5  # beyond it binary32 cannot keep the spacing along the long axis


def read_site(document: Node) -> tuple[SiteProblem, SiteTerrain | None]:
    """With terrain, the site still has its mast's climate."""
    terrain = None
    if "wind_farm" in document:
        site = read_system(document, document)[0]
        site = replace(site, physics=with_climate_keys(site.physics, document))
    else:
        if density := document.get("air_density"):
            document.context.air_density = density.number(0.5, 2)
        system = None
        if "system" in document:
            document.only("system", *_ANY_SITE, cause="this does not go with system")
            system = parse_yaml(document["system"].file(), document.context)
        site, frame = (
            read_system(system, document, _wake(document)) if system else _own_parts(document)
        )
        site = _with_rules(_with_physics(site, document, frame), document, frame)
        site = with_economy(site, document, frame, system)
        terrain = read_terrain(document, site, frame) if "terrain" in document else None
    if (site.count or 0) + len(site.existing) > MAX_TURBINES:
        raise document.error(f"a site can have at most {MAX_TURBINES:,} turbines")
    middle = site.region.middle if site.region else np.zeros(2)
    if not site.physics.gross(middle[None])[0] > 0:
        raise document.error("the turbine makes no power at any speed of this wind")
    return site, terrain


def _own_parts(document: Node) -> tuple[SiteProblem, CoordinateFrame]:
    document.only(*_OWN_PARTS, *_ANY_SITE, "system")
    turbine = read_turbine(document["turbine"])
    document.context.wants_records = "terrain" in document
    climate = read_climate(document["wind"], mast_height(document) or turbine.hub_height)
    if climate.air_density and "air_density" not in document:
        raise document["wind"].error(
            f"this states an air density; to use it, add `air_density: {climate.air_density:.4g}`"
        )
    physics = physics_of(turbine, climate, _wake(document) or Wake(is_assumed=True), document)
    frame = CoordinateFrame.of(document, turbine.diameter)
    bounded = "boundary" in document or "exclusions" in document
    region = read_region(document, Shapes(frame, turbine.diameter)) if bounded else None
    existing = Turbines(no_points())
    if given := document.get("existing"):
        existing = Positions(frame, turbine.diameter).read(given)
        _check_existing(existing.points, region, turbine.diameter, given)
    if isinstance(grid := climate.distribution, Weibull):
        points = np.vstack([existing.points, *([region.corners] if region else [])])
        for x, y in points[~grid.covers(points)]:
            raise document["wind"].error(f"the grid does not reach the site's ({x:.10g}, {y:.10g})")
    site = SiteProblem(physics, 2 * turbine.diameter, region, None, existing.points, crs=frame.crs)
    return replace(site, names=existing.by_position()), frame


def _with_physics(site: SiteProblem, document: Node, frame: CoordinateFrame) -> SiteProblem:
    physics = with_climate_keys(site.physics, document)
    if neighbours := document.get("neighbours"):
        physics = replace(physics, neighbours=read_neighbours(neighbours, site, frame))
    if blades := document.get("blades"):
        site = replace(site, blades=read_blades(blades, physics.turbine.diameter))
    between = document.get("between_directions")
    if between and between.flag() and not physics.climate.is_round:
        raise between.error("this needs a rose whose sectors go evenly round")
    return replace(site, physics=physics, continuous=between.flag() if between else None)


def _with_rules(site: SiteProblem, document: Node, frame: CoordinateFrame) -> SiteProblem:
    diameter = site.physics.turbine.diameter
    if spacing := document.get("min_spacing"):
        least, ellipse = _spacing(spacing, diameter)
        site = replace(site, min_spacing=least, ellipse=ellipse)
    elif "count" in document and site.min_spacing == 2 * diameter:
        document.context.note(
            f"{document.path} gives no `min_spacing`; using 2D. Real farms keep 4D or more"
        )
    if (count := document.get("count")) and isinstance(count.value, dict):
        fewest = count.only("min", "max")["min"].integer(1, MAX_TURBINES)
        most = count["max"].integer(fewest, MAX_TURBINES)
        site = replace(site, count=most, fewest=fewest if fewest < most else None)
    elif count:
        site = replace(site, count=count.integer(0, MAX_TURBINES))
    if pattern := document.get("pattern"):
        site = replace(site, pattern=_pattern(pattern, site))
    if setback := document.get("setback"):
        if not site.region:
            raise setback.error("this needs a boundary")
        site = replace(site, region=(region := site.region.less(setback=setback.length(diameter))))
        if not region.area > 0:
            raise setback.error("this leaves nothing of the site")
    if given := document.get("baseline"):
        points = site.without_existing(
            Positions(frame, diameter).read(given).points, given.said("")
        )
        if site.region:
            check_nearby(shapely.MultiPoint(points), site.region.boundary, given)
        site = replace(site, baseline=points)
    return site


def _pattern(node: Node, site: SiteProblem) -> Pattern | None:
    given = (
        node.only("kind", "min_gap", "free_edge")["kind"] if isinstance(node.value, dict) else node
    )
    if (kind := given.choice(["free", "rows", "grid"])) == "free":
        if given is not node:
            node.only("kind", cause="this goes with rows or a grid")
        return None
    gap = node["min_gap"].length(site.physics.turbine.diameter) if "min_gap" in node else 0.0
    least = max(gap, site.physics.turbine.diameter) if gap else site.min_spacing * (kind == "rows")
    return Pattern(kind, least, "free_edge" in node and node["free_edge"].flag())


def _spacing(node: Node, diameter: float) -> tuple[float, Ellipse]:
    if not isinstance(node.value, dict):
        return node.length(diameter, diameter), Ellipse()
    node.only("along", "across", "direction")
    along, across = (node[key].length(diameter, diameter) for key in ("along", "across"))
    bearing = node["direction"].number(-360, 360) + 90 * (across > along)
    if (elongation := max(along, across) / min(along, across)) > _MOST_ELONGATION:
        raise node.error(f"one axis can be at most {_MOST_ELONGATION} times the other")
    return min(along, across), Ellipse(elongation, bearing)


def _check_existing(points: Points, region: Region | None, diameter: float, node: Node) -> None:
    if len(points) > MAX_TURBINES:
        raise node.error(
            f"there are {len(points):,} turbines, but a site can have at most {MAX_TURBINES:,}"
        )
    if region:
        check_nearby(shapely.MultiPoint(points), region.boundary, node)
    gaps = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(points), 1)]
    if (least := gaps.min(initial=diameter)) < diameter / 2:
        node.note(
            f"two of these turbines are only {least:.3g} m apart; is one listed twice, "
            "or are they in km?"
        )


def _wake(document: Node) -> Wake | None:
    return read_wake_key(document["wake"]) if "wake" in document else None
