"""The keys of a site file that describe the array network."""

import math
from dataclasses import replace

import numpy as np
import shapely

from windray.core.arrays import Floats
from windray.core.plane import MAX_TURBINES
from windray.core.turbine import Turbine
from windray.formats.document import Node
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions
from windray.problems.site.cables.ground import CableGround
from windray.problems.site.cables.network import MOST_CABLED, CableType, Collection
from windray.problems.site.model import SiteProblem

NETWORK_KEYS = ("substation", "cables", "max_feeders", "branches")

_USUAL_FEEDER_KW = 80_000  # of a 66 kV cable
_CLEARANCE = 0.1  # diameters, for a foundation and its scour protection


def read_collection(
    document: Node, site: SiteProblem, frame: CoordinateFrame, farm: Node | None, usual_price: float
) -> Collection | None:
    """What the site file does not give is taken from its windIO `farm`, if it has one."""
    given = document.get("substation") or (farm and _windio_substation(farm))
    if not given:
        for key in (key for key in NETWORK_KEYS if key in document):
            raise document[key].error("this needs a `substation: [x, y]`")
        return None
    turbine = site.physics.turbine
    if len(points := Positions(frame).read(given).points) != 1:
        raise given.error(f"there are {len(points)} substations, but one is needed")
    if cables := document.get("cables"):
        types = [_cable_type(each, turbine, usual_price) for each in cables.items()]
        if not any(each.turbines for each in types):
            raise cables.error(
                f"no cable is large enough for one turbine of {turbine.power.peak / 1000:g} MW"
            )
    elif not (types := _windio_types(farm, usual_price)):
        types = [CableType(max(int(_USUAL_FEEDER_KW // turbine.power.peak), 1), usual_price)]
        given.note(
            f"with no `cables` given, one type carries {types[0].turbines} turbines, at "
            f"{usual_price:g} a metre"
        )
    others = np.vstack([site.existing, site.physics.neighbour_points])
    collection = Collection(
        _ground(site, points[0], given), types, others, _CLEARANCE * turbine.diameter
    )
    if branches := document.get("branches"):
        collection = replace(collection, branches=branches.flag())
    if (site.count or 0) > MOST_CABLED:
        raise given.error(f"one substation can take at most {MOST_CABLED} turbines")
    if feeders := document.get("max_feeders"):
        collection = replace(collection, most_feeders=feeders.integer(1, MOST_CABLED))
        if (site.count or 0) > collection.most_feeders * collection.capacity:
            raise feeders.error(
                f"no cable is large enough: {site.count} turbines on {collection.most_feeders} "
                "feeders need one "
                f"for {math.ceil((site.count or 0) / collection.most_feeders)}, but the largest "
                f"carries {collection.capacity}"
            )
    return collection


def _cable_type(node: Node, turbine: Turbine, usual_price: float) -> CableType:
    node.only("turbines", "mw", "cost_per_m", "cross_section", "name")
    if (size := node.first("turbines", "mw")) is None:
        raise node.error("a cable needs `turbines`, the most that it carries, or `mw`")
    carried = (
        size.integer(0, MAX_TURBINES)
        if "turbines" in node
        else int(1000 * size.number(0, 1e4) / turbine.power.peak + 1e-9)
    )
    price = node["cost_per_m"].number(0, 1e7) if "cost_per_m" in node else usual_price
    return CableType(
        carried, price, node["cross_section"].number(0) if "cross_section" in node else None
    )


def _ground(site: SiteProblem, substation: Floats, node: Node) -> CableGround:
    if not (region := site.region):
        return CableGround(None, [], substation)
    check_nearby(hub := shapely.Point(substation), region.boundary, node)
    ground = CableGround(region.boundary, region.barriers, substation)
    if len(shapely.get_parts(region.boundary)) > 1 or not shapely.dwithin(
        region.boundary, hub, 0.5
    ):
        node.note(
            "cables may leave the boundary, since it does not join the substation to all the site"
        )
        ground = replace(ground, lease=None)
    if shapely.is_empty(free := ground.free()):
        raise node.error(
            "this lies in an exclusion; if cables may run there, give that `cables: cross`"
        )
    if (
        lost := shapely.area(shapely.difference(region.shape, shapely.buffer(free, 1)))
        / region.area
    ) > 1e-6:
        raise node.error(
            f"exclusions wall this off from {lost:.1%} of the site; "
            "if cables may cross one, give it `cables: cross`"
        )
    return ground


def _windio_substation(farm: Node) -> Node | None:
    if not (given := farm.get("electrical_substations")):
        return None
    if len(listed := given.items()) != 1:
        raise given.error(f"there are {len(listed)} substations, but one is needed")
    return (listed[0].get("electrical_substation") or listed[0])["coordinates"]


def _windio_types(farm: Node | None, usual_price: float) -> list[CableType]:
    """windIO 2's `capacity` has no unit, so only version 1's count of turbines is taken."""
    cables = farm and farm.get("electrical_collection_array", "cables")
    if not cables:
        return []
    if "turbines_supplied" not in cables:
        raise cables.error(
            "this does not say how many turbines each carries; give `cables` in the site file"
        )
    sizes = [each.integer(1, MAX_TURBINES) for each in cables["turbines_supplied"].items()]
    if "cost" not in cables:
        cables.note(f"these have no cost, so all are taken at {usual_price:g} a metre")
    prices = (
        cables["cost"].array(len(sizes), low=0).tolist()
        if "cost" in cables
        else [usual_price] * len(sizes)
    )
    return [CableType(*each) for each in zip(sizes, prices, strict=True)]
