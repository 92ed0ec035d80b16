"""A windIO wind energy system as a whole input."""

import shapely

from windray.core.geometry.region import Circle, Region
from windray.formats import climates, turbines
from windray.formats.crs import CoordinateFrame
from windray.formats.document import Node
from windray.formats.shapes import Shapes
from windray.problems.site.energy import Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.wake import Iea37, Jensen

_REFUSAL = "this cannot be honoured"
# Each setting of the analysis that we can follow, with the one value that we can follow it for.
_FIXED_CHOICES = {
    ("axial_induction_model",): "1D",
    ("deflection_model", "name"): "None",
    ("turbulence_model", "name"): "None",
    ("blockage_model", "name"): "None",
    ("superposition_model", "ws_superposition"): "Squared",
    ("rotor_averaging", "background_averaging"): "center",
    ("rotor_averaging", "wake_averaging"): "center",
    ("wind_deficit_model", "use_effective_ws"): "False",
}


def read_system(document: Node) -> SiteProblem:
    document.only(
        *("name", "site", "wind_farm", "attributes", "optimisation"),
        *("simulation_output", "scada_data"),
    )
    site = document["site"].only(
        "name", "boundaries", "exclusions", "energy_resource", "bathymetry", "roads", cause=_REFUSAL
    )
    turbine = turbines.from_windio(_turbine(document["wind_farm"]))
    climate = climates.from_windio(site["energy_resource"], turbine.hub_height)
    shapes = Shapes(CoordinateFrame(least_size=turbine.diameter))
    spacing, parcels, zones = 2 * turbine.diameter, None, [site.get("exclusions")]
    if wishes := document.get("optimisation"):
        wishes.only("design_variables", "method", "constraints", cause=_REFUSAL)
        if variables := wishes.get("design_variables"):
            variables.only("layout", cause=_REFUSAL)
    if limits := document.get("optimisation", "constraints"):
        limits.only("minimum_spacing", "area_constraints", cause=_REFUSAL)
        if given := limits.get("minimum_spacing"):
            spacing = given.only("radius", cause=_REFUSAL)["radius"].length(None, turbine.diameter)
        if areas := limits.get("area_constraints"):
            parcels = areas.only("parcels", "exclusion_zones").get("parcels")
            zones.append(areas.get("exclusion_zones"))
    region = shapes.region(site["boundaries"], [zone for zone in zones if zone])
    if parcels:
        allowed = shapes.boundary(parcels)
        allowed = Region(allowed).boundary if isinstance(allowed, Circle) else allowed
        region = Region(shapely.intersection(region.boundary, allowed), [region.excluded])
        if not region.area > 0:
            raise parcels.error("no parcel lies within the boundaries")
    layout = shapes.turbines(document["wind_farm"]).points
    physics = Physics(turbine, climate, _wake(document))
    return SiteProblem(physics, spacing, region, len(layout), layout=layout, crs=shapes.frame.crs)


def _turbine(farm: Node) -> Node:
    if "turbine_types" not in farm:
        return farm["turbines"]
    types = dict(farm["turbine_types"].entries())
    used = farm["layouts"].items()[0].get("turbine_types") if farm["layouts"].items() else None
    names = {str(each.value) for each in used.items()} if used else set(types)
    if len(names) != 1:
        raise farm["turbine_types"].error(f"{_REFUSAL}; all turbines must be of one type")
    return farm["turbine_types"][names.pop()]


def _wake(document: Node) -> Jensen | Iea37:
    notes, analysis = document.context.notes, document.get("attributes", "analysis")
    if analysis:
        analysis.only(*dict.fromkeys(keys[0] for keys in _FIXED_CHOICES), cause=_REFUSAL)
        for keys, value in _FIXED_CHOICES.items():
            if given := analysis.get(*keys):
                given.choice([value])
        if averaging := analysis.get("rotor_averaging"):
            averaging.only("background_averaging", "wake_averaging", cause=_REFUSAL)
    if not analysis or not (model := analysis.get("wind_deficit_model")):
        notes.append(f"{document.path} names no wake model; using {Jensen()}")
        return Jensen()
    model.only("name", "wake_expansion_coefficient", "use_effective_ws", cause=_REFUSAL)
    kind: type[Jensen | Iea37] = Jensen
    if model["name"].choice(["Jensen", "Bastankhah2014"]) != "Jensen":
        notes.append(model.said("Bastankhah2014 is taken in IEA Task 37's form, with Ct = 8/9"))
        kind = Iea37
    if not (expansion := model.get("wake_expansion_coefficient")):
        return kind()
    if "k_b" in expansion.only("k_a", "k_b", "free_stream_ti") and expansion["k_b"].number():
        raise expansion["k_b"].error(f"{_REFUSAL}; wakes do not depend on turbulence here")
    return kind(expansion["k_a"].number(0, 1) if "k_a" in expansion else Jensen().k)
