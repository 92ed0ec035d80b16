"""A windIO wind energy system as a whole input."""

import shapely

from windray.core.geometry.region import Region
from windray.core.plane import MAX_TURBINES
from windray.formats.document import REFUSAL, Node
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.positions import Positions
from windray.formats.gis.shapes import Shapes
from windray.formats.turbines.documents import farm_turbine, read_windio_turbine
from windray.formats.turbines.reader import summarised
from windray.formats.wind.reader import reported
from windray.formats.wind.windio import air_density, read_resource
from windray.formats.windio import farm_layout
from windray.problems.site.model import SiteProblem
from windray.problems.site.physics_keys import physics_of
from windray.problems.site.wake import Wake
from windray.problems.site.windio_wake import read_wake

_SYSTEM = (
    "name",
    "site",
    "wind_farm",
    "attributes",
    "optimisation",
    "simulation_output",
    "scada_data",
    "crs",  # not of windIO, but what an error about degrees asks for
)
_SITE = ("name", "boundaries", "exclusions", "energy_resource", "bathymetry", "Bathymetry", "roads")
_FARM = (
    *("name", "layouts", "turbines", "turbine", "turbine_types"),
    *("electrical_substations", "electrical_collection_array", "foundations", "O_&_M"),
)


def read_system(
    system: Node, crs_from: Node, wake: Wake | None = None
) -> tuple[SiteProblem, CoordinateFrame]:
    """`crs_from` is the document that may name a crs. A `wake` replaces the system's analysis.

    The frame is for whatever else the site is given.
    """
    site = system.only(*_SYSTEM)["site"].only(*_SITE, cause=REFUSAL)
    farm, resource, context = (
        system["wind_farm"].only(*_FARM),
        site["energy_resource"],
        system.context,
    )
    given = farm_turbine(farm)
    context.air_density = context.air_density or air_density(resource)
    turbine = summarised(read_windio_turbine(given), given.path, context)
    climate = read_resource(resource, turbine.hub_height)
    reported(climate, resource, resource.path, turbine.hub_height, has_options=False)
    frame = CoordinateFrame.of(crs_from if "crs" in crs_from else system, turbine.diameter)
    limits, design = _optimisation(system)
    region = _region(site, limits, Shapes(frame))
    spacing = 2 * turbine.diameter
    if least := limits and limits.get("minimum_spacing"):
        spacing = least.only("radius", cause=REFUSAL)["radius"].length(None, turbine.diameter)
    listed_layout = farm_layout(farm) or (design and design.get("layout"))
    own = Positions(frame, turbine.diameter).of_layout(listed_layout) if listed_layout else None
    count = len(own.points) if own else None
    if number := design and design.get("number_turbines"):
        count = number.integer(1, MAX_TURBINES)
    physics = physics_of(turbine, climate, wake or read_wake(system, resource), system)
    layout, names = (own.points, own.by_position()) if own else (None, {})
    return SiteProblem(
        physics,
        spacing,
        region,
        count,
        layout=layout,
        crs=frame.crs,
        names=names,
    ), frame


def _optimisation(system: Node) -> tuple[Node | None, Node | None]:
    """Its constraints and its initial design."""
    if not (wishes := system.get("optimisation")):
        return None, None
    wishes.only(
        "design_variables", "method", "constraints", "initial_design", "final_design", cause=REFUSAL
    )
    if variables := wishes.get("design_variables"):
        variables.only("layout", cause=REFUSAL)
    if limits := wishes.get("constraints"):
        limits.only("minimum_spacing", "area_constraints", cause=REFUSAL)
    if design := wishes.get("initial_design"):
        design.only("layout", "number_turbines", cause=REFUSAL)
    return limits, design


def _region(site: Node, limits: Node | None, shapes: Shapes) -> Region:
    parcels, zones = None, [site.get("exclusions")]
    if areas := limits and limits.get("area_constraints"):
        parcels = areas.only("parcels", "exclusion_zones").get("parcels")
        zones.append(areas.get("exclusion_zones"))
    region = shapes.region(site["boundaries"], [zone for zone in zones if zone])
    if not parcels:
        return region
    allowed = Region(shapes.boundary(parcels)).boundary
    region = Region(shapely.intersection(region.boundary, allowed), region.barriers)
    if not region.area > 0:
        raise parcels.error("no parcel lies within the boundaries")
    return region
