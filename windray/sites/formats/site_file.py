"""The site file; docs/sites.md lists its keys."""

import numpy as np

from windray.geometry.region import Region
from windray.plane import MAX_TURBINES, no_points
from windray.sites.climate import Weibull
from windray.sites.energy import Physics
from windray.sites.formats.climates import read_climate
from windray.sites.formats.document import Node
from windray.sites.formats.frame import Frame
from windray.sites.formats.shapes import Shapes, is_point_list
from windray.sites.formats.turbines import read_turbine
from windray.sites.formats.windio import read_system
from windray.sites.model import Site
from windray.sites.wake import Iea37, Jensen

_KEYS = "kind name turbine wind wake boundary exclusions existing count min_spacing crs"


def read_site(document: Node) -> Site:
    site = read_system(document) if "wind_farm" in document else _own_format(document)
    if (site.count or 0) + len(site.existing) > MAX_TURBINES:
        raise document.error(f"a site can have at most {MAX_TURBINES:,} turbines")
    middle = site.region.middle if site.region else np.zeros(2)
    if not site.physics.gross(middle[None])[0] > 0:
        raise document.error("the turbine makes no power at any speed of this wind")
    return site


def read_region(document: Node, shapes: Shapes) -> Region:
    zones = document.get("exclusions")
    listed = [] if not zones else [zones] if is_point_list(zones) else zones.items()
    return shapes.region(document["boundary"], listed)


def _own_format(document: Node) -> Site:
    document.only(*_KEYS.split())
    turbine = read_turbine(document["turbine"])
    climate = read_climate(document["wind"], turbine.hub_height)
    wake = _wake(document["wake"]) if "wake" in document else Jensen()
    if isinstance(wake, Jensen) and not turbine.thrust:
        raise document["turbine"].error("Jensen's wakes need thrust coefficients, and it has none")
    shapes = Shapes(Frame.of(document, turbine.diameter), turbine.diameter)
    bounded = "boundary" in document or "exclusions" in document
    region = read_region(document, shapes) if bounded else None
    existing = (
        shapes.turbines(document["existing"]).points if "existing" in document else no_points()
    )
    if isinstance(grid := climate.distribution, Weibull):
        for x, y in (points := np.vstack([existing, *([region.corners] if region else [])]))[
            ~grid.covers(points)
        ]:
            raise document["wind"].error(f"the grid does not reach the site's ({x:.10g}, {y:.10g})")
    spacing, count = document.get("min_spacing"), document.get("count")
    return Site(
        Physics(turbine, climate, wake),
        spacing.length(turbine.diameter, turbine.diameter) if spacing else 2 * turbine.diameter,
        region,
        count.integer(0, MAX_TURBINES) if count else None,
        existing,
        crs=shapes.frame.crs,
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
