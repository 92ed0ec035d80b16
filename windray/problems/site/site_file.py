"""The site file; docs/sites.md lists its keys."""

import numpy as np

from windray.core.arrays import no_points
from windray.core.climate import Weibull
from windray.core.plane import MAX_TURBINES
from windray.formats.climates import read_climate
from windray.formats.crs import CoordinateFrame
from windray.formats.document import Node
from windray.formats.shapes import Shapes, read_region
from windray.formats.turbines import read_turbine
from windray.problems.site.energy import Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.wake import Iea37, Jensen
from windray.problems.site.windio_system import read_system

_KEYS = "kind name turbine wind wake boundary exclusions existing count min_spacing crs"


def read_site(document: Node) -> SiteProblem:
    site = read_system(document) if "wind_farm" in document else _own_format(document)
    if (site.count or 0) + len(site.existing) > MAX_TURBINES:
        raise document.error(f"a site can have at most {MAX_TURBINES:,} turbines")
    middle = site.region.middle if site.region else np.zeros(2)
    if not site.physics.gross(middle[None])[0] > 0:
        raise document.error("the turbine makes no power at any speed of this wind")
    return site


def _own_format(document: Node) -> SiteProblem:
    document.only(*_KEYS.split())
    turbine = read_turbine(document["turbine"])
    climate = read_climate(document["wind"], turbine.hub_height)
    wake = _wake(document["wake"]) if "wake" in document else Jensen()
    if isinstance(wake, Jensen) and not turbine.thrust:
        raise document["turbine"].error("Jensen's wakes need thrust coefficients, and it has none")
    shapes = Shapes(CoordinateFrame.of(document, turbine.diameter), turbine.diameter)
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
    return SiteProblem(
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
