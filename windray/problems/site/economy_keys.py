"""The keys of a site file that put a price on a layout."""

import math
from dataclasses import fields, replace

import shapely

from windray.core.arrays import no_points
from windray.core.geometry.contours import where_above
from windray.core.raster import Raster
from windray.formats.document import Node
from windray.formats.gis.crs import CoordinateFrame
from windray.problems.site.cables.keys import NETWORK_KEYS, read_collection
from windray.problems.site.depth import read_depth
from windray.problems.site.economy import OBJECTIVES, Costs, Economy
from windray.problems.site.model import SiteProblem

ECONOMY_KEYS = ("objective", "costs", "depth", "max_depth", *NETWORK_KEYS)


def with_economy(
    site: SiteProblem, document: Node, frame: CoordinateFrame, system: Node | None
) -> SiteProblem:
    """A windIO `system` gives its depths and network only where the site file asks for costs."""
    objective = document["objective"].choice(OBJECTIVES) if "objective" in document else "energy"
    if objective == "energy" and not any(key in document for key in ECONOMY_KEYS[1:]):
        return site
    costs = Costs()
    if given := document.get("costs"):
        given.only(*(each.name for each in fields(Costs)))
        limits = {"charge_rate": 1.0}
        costs = Costs(
            **{key: each.number(0, limits.get(key, 1e13)) for key, each in given.entries()}
        )
    source = document.get("depth") or (system and system["site"].first("bathymetry", "Bathymetry"))
    depth = read_depth(source, frame, site.region) if source else 0.0
    if most := document.get("max_depth"):
        if not source:
            raise most.error("this needs a `depth`")
        site = _in_shallow_water(site, depth, most)
    collection = read_collection(
        document, site, frame, system and system["wind_farm"], costs.cable_per_m
    )
    if objective != "energy" and not collection:
        document["objective"].note("with no `substation`, cables cost nothing")
    if objective == "lcoe" and site.fewest and not costs.fixed:
        document["count"].note(
            "with no `costs.fixed` to share, the fewest turbines have the lowest cost of energy"
        )
    before = site.aep(no_points()) if len(site.existing) else 0.0
    economy = Economy(objective, costs, site.physics.turbine.power.peak, before, depth, collection)
    return replace(site, economy=economy)


def _in_shallow_water(site: SiteProblem, depth: Raster | float, node: Node) -> SiteProblem:
    if not site.region:
        raise node.error("this needs a boundary")
    most, spots = node.length(None), site.region.spots
    least = float(depth.at(spots).min()) if isinstance(depth, Raster) else depth
    region = (
        site.region.less(where_above(depth, site.region, most))
        if isinstance(depth, Raster)
        else site.region
    )
    if not region.area > 0 or (least > most and region is site.region):
        raise node.error(f"no water is so shallow; the least depth is {least:.3g} m")
    # No more discs fit than cover their own ground, however they are packed.
    radius, count = site.min_spacing / 2, site.fewest or site.count or 0
    if count > (
        room := int(
            shapely.area(shapely.buffer(region.shape, radius)) / (math.pi * radius**2) * 1.01
        )
    ):
        raise node.error(
            f"there is too little shallow water: {region.area / 1e6:.3g} km², which holds at most "
            f"{room} "
            f"of the {count} turbines"
        )
    return replace(site, region=region)
