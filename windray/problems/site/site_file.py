"""The site file; docs/sites.md lists its keys."""

from dataclasses import replace

import numpy as np
import shapely

from windray.core.arrays import Points, no_points
from windray.core.climate import Weibull
from windray.core.geometry.region import Region
from windray.core.plane import MAX_TURBINES
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions, Turbines
from windray.formats.gis.shapes import Shapes, read_region
from windray.formats.turbines.reader import read_turbine, with_thrust
from windray.formats.wind.reader import read_climate
from windray.problems.site.energy import Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.wake import Iea37, Jensen
from windray.problems.site.windio_system import read_system

_ANY_SITE = ("kind", "name", "wake", "count", "min_spacing", "crs")
_OWN_PARTS = ("turbine", "wind", "boundary", "exclusions", "existing")


def read_site(document: Node) -> SiteProblem:
    if "wind_farm" in document:
        site = read_system(document, document)
    else:
        site = _with_rules(
            _around_system(document) if "system" in document else _own_parts(document), document
        )
    if (site.count or 0) + len(site.existing) > MAX_TURBINES:
        raise document.error(f"a site can have at most {MAX_TURBINES:,} turbines")
    middle = site.region.middle if site.region else np.zeros(2)
    if not site.physics.gross(middle[None])[0] > 0:
        raise document.error("the turbine makes no power at any speed of this wind")
    return site


def _around_system(document: Node) -> SiteProblem:
    document.only("system", *_ANY_SITE, cause="this does not go with system")
    system = parse_yaml(document["system"].file(), document.context)
    return read_system(system, document, _wake(document["wake"]) if "wake" in document else None)


def _own_parts(document: Node) -> SiteProblem:
    document.only(*_OWN_PARTS, *_ANY_SITE, "system")
    turbine = read_turbine(document["turbine"])
    climate = read_climate(document["wind"], turbine.hub_height)
    wake = _wake(document["wake"]) if "wake" in document else Jensen()
    if isinstance(wake, Jensen):
        turbine = with_thrust(turbine, document.context)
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
    physics, names = Physics(turbine, climate, wake), existing.by_position()
    return SiteProblem(
        physics, 2 * turbine.diameter, region, None, existing.points, crs=frame.crs, names=names
    )


def _with_rules(site: SiteProblem, document: Node) -> SiteProblem:
    diameter = site.physics.turbine.diameter
    if spacing := document.get("min_spacing"):
        site = replace(site, min_spacing=spacing.length(diameter, diameter))
    if count := document.get("count"):
        site = replace(site, count=count.integer(0, MAX_TURBINES))
    return site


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


def _wake(node: Node) -> Jensen | Iea37:
    model = node["model"] if isinstance(node.value, dict) else node
    k = [node["k"].number(0, 1)] if "k" in node else []
    if model.choice(["jensen", "iea37"]) == "iea37":
        if model is not node:
            node.only("model", "k", cause="this model has no such key")
        return Iea37(*k)
    if model is not node:
        node.only("model", "k", "rotor")
    rotor = node["rotor"].choice(["centre", "center", "overlap"]) if "rotor" in node else "centre"
    return Jensen(k[0] if k else Jensen().k, rotor.replace("center", "centre"))
