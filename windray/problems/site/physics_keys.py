"""The keys of a site file that say how its wakes behave."""

from dataclasses import replace

import numpy as np
import shapely

from windray.core.climate import USUAL_TURBULENCE, Climate
from windray.core.plane import MAX_TURBINES
from windray.core.turbine import Turbine
from windray.formats.document import Node
from windray.formats.gis.areas import check_nearby
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions
from windray.formats.turbines.reader import read_turbine, with_thrust
from windray.formats.wind.turbulence import LIKELY_INTENSITIES, read_turbulence
from windray.problems.site.energy import Neighbour, Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.wake import MODELS, Wake

_LARGEST_RATIO = 8  # of rotor diameters; beyond it the mean of a Gaussian over a rotor underflows


def read_wake_key(node: Node) -> Wake:
    given = node["model"] if isinstance(node.value, dict) else node
    name = given.choice(MODELS)
    if given is not node:
        if misplaced := node.first("turbulence", "ti"):
            raise misplaced.error("`turbulence` is a key of the site, beside `wake`")
        keys = ["k"] * bool(MODELS[name].default_k) + ["rotor"] * (name == "jensen")
        node.only("model", *keys, cause="this model has no such key")
    rotor = node["rotor"].choice(["centre", "center", "overlap"]) if "rotor" in node else "centre"
    k = node["k"].number(0, 1) if "k" in node else None
    return Wake(name, k, rotor.replace("center", "centre"))


def physics_of(turbine: Turbine, climate: Climate, wake: Wake, document: Node) -> Physics:
    if wake.is_assumed:
        document.context.note(
            f"{document.path} names no wake model; using {wake}. `wake: {{model: niayifar}}` fits "
            "measurements far better, and gains less from crowding turbines"
        )
    if wake.model.uses_thrust:
        turbine = with_thrust(turbine, document.context)
    return Physics(turbine, climate, wake)


def with_climate_keys(physics: Physics, document: Node) -> Physics:
    climate = physics.climate
    if (blend := document.get("interpolate_sectors")) and blend.flag():
        if not climate.is_round:
            raise blend.error("only sectors that go evenly round can be interpolated")
        climate = replace(climate if climate.directions else climate.finely(), interpolated=True)
    if given := document.get("turbulence"):
        climate = replace(climate, turbulence=read_turbulence(given))
    elif (own := climate.turbulence) and not (
        LIKELY_INTENSITIES[0] <= np.median(own.values) < LIKELY_INTENSITIES[1]
    ):
        if physics.wake.model.uses_turbulence:
            raise document.error(
                f"the wind's turbulence intensity is {own}, but must be like 0.077"
            )
        climate = replace(climate, turbulence=None)
    elif own is None and physics.wake.model.uses_turbulence and "terrain" not in document:
        document.context.note(
            f"{document.path} gives no `turbulence`; using {USUAL_TURBULENCE}, which suits the "
            "open sea. On land it is nearly twice that"
        )
    return replace(physics, climate=climate)


def read_neighbours(node: Node, site: SiteProblem, frame: CoordinateFrame) -> tuple[Neighbour, ...]:
    own, neighbours = site.physics.turbine, list[Neighbour]()
    for number, each in enumerate(node.items(), 1):
        each.only("layout", "turbine", "name")
        turbine = read_turbine(each["turbine"]) if "turbine" in each else own
        if "turbine" not in each:
            each.note("this names no `turbine`, so it has the site's own")
        if not 1 / _LARGEST_RATIO <= turbine.diameter / own.diameter <= _LARGEST_RATIO:
            raise each["turbine"].error(
                f"a rotor of {turbine.diameter:g} m is too unlike the site's {own.diameter:g} m; "
                f"they may differ {_LARGEST_RATIO} times"
            )
        if site.physics.wake.model.uses_thrust:
            turbine = with_thrust(turbine, node.context)
        if abs(turbine.hub_height - own.hub_height) > 0.5 and site.physics.climate.shear is None:
            each.note("with no shear given, its hubs meet the same free wind as the site's")
        points = Positions(frame, turbine.diameter).read(each["layout"]).points
        if not 0 < len(points) <= MAX_TURBINES - sum(len(other.points) for other in neighbours):
            raise each["layout"].error(
                f"neighbours have from 1 to {MAX_TURBINES:,} turbines in all"
            )
        if site.region:
            check_nearby(shapely.MultiPoint(points), site.region.boundary, each["layout"])
        name = str(each["name"].value) if "name" in each else f"neighbour {number}"
        neighbours.append(Neighbour("".join(filter(str.isprintable, name)), points, turbine))
    return tuple(neighbours)
