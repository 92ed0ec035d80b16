"""Turbines in the YAML of windIO, FLORIS and IEA Wind Task 37."""

from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.turbine import AIR_DENSITY, Cubic, Curve, Turbine
from windray.formats.document import REFUSAL, Node
from windray.formats.turbines.curves import (
    between,
    checked,
    cubic,
    curve_of,
    from_coefficients,
    power_curve_of,
    size_of,
    stated_density,
)
from windray.formats.turbines.table import read_curve_table
from windray.formats.windio import farm_layout

_WINDIO_KEYS = ("name", "performance", "hub_height", "rotor_diameter", "generator_efficiency")
_HARMLESS = ("TSR", "tilt", "description", "type", "manufacturer", "diameter")
_PERFORMANCE = (
    "power_curve",
    "Cp_curve",
    "Ct_curve",
    "rated_power",
    "rated_wind_speed",
    "cutin_wind_speed",
    "cutout_wind_speed",
    "generator_efficiency",
)


def read_windio_turbine(node: Node) -> Turbine:
    given = node.only(*_WINDIO_KEYS, *_HARMLESS)["performance"].only(*_PERFORMANCE)
    diameter, context = size_of(node["rotor_diameter"]), node.context

    def points(name: str) -> tuple[Floats, Floats, str]:
        part = given[f"{name}_curve"].only(f"{name}_wind_speeds", f"{name}_values")
        speeds = part[f"{name}_wind_speeds"].array(-1, low=0)
        return speeds, part[f"{name}_values"].array(len(speeds)), part.said("")

    power: Curve | Cubic
    if "power_curve" in given:
        speeds, watts, place = points("power")
        power, origin = power_curve_of(speeds, watts / 1000, place, context), "its power curve"
    elif "Cp_curve" in given:
        speeds, shares, place = points("Cp")
        efficiency = given.get("generator_efficiency") or node.get("generator_efficiency")  # Ard's
        electric = shares * (efficiency.number(0, 1) if efficiency else 1)
        rated = given["rated_power"].number(1) / 1000 if "rated_power" in given else None
        power = from_coefficients(power_curve_of(speeds, electric, place, context), diameter, rated)
        origin = "its Cp curve"
    else:
        names = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
        power = cubic(*(given[name] for name in names), watts=given["rated_power"])
        origin = "a cubic up to its rated power"
    if isinstance(power, Curve):
        limits = (given.get(f"{name}_wind_speed") for name in ("cutin", "cutout"))
        power = between(power, *(limit.number(0) if limit else None for limit in limits))
    name = str(node["name"].value) if "name" in node else node.path.stem
    thrust = curve_of(*points("Ct")) if "Ct_curve" in given else None
    turbine = Turbine(name, diameter, size_of(node["hub_height"]), power, thrust, origin)
    return checked(turbine, node.said(""))


def farm_turbine(farm: Node) -> Node:
    """The one type of turbine of a windIO wind farm."""
    if "turbine_types" not in farm:
        return farm.first("turbines", "turbine") or farm["turbines"]
    types, layout = dict(farm["turbine_types"].entries()), farm_layout(farm)
    used = layout.get("turbine_types") if layout else None
    names = {str(each.value) for each in used.items()} if used else set(types)
    if len(names) != 1:
        raise farm["turbine_types"].error(f"{REFUSAL}; all turbines must be of one type")
    return farm["turbine_types"][names.pop()]


def read_floris_turbine(node: Node, options: Node) -> Turbine:
    """Version 4 gives the power in kW, and version 3 gives Cp under the same key."""
    given, diameter = node["power_thrust_table"], size_of(node["rotor_diameter"])
    name = str(node["turbine_type"].value) if "turbine_type" in node else node.path.stem
    hub_height = size_of(node["hub_height"])
    density = AIR_DENSITY
    if stated := given.get("ref_air_density") or node.get("ref_density_cp_ct"):
        density = stated_density(stated.number(0.5, 2), stated.said(""), node.context)
    if (model := node.get("operation_model")) and model.value not in ("simple", "cosine-loss"):
        model.note("this is not modelled; the curves are used as they are")
    if "wind_speed" not in given:
        file = given.get("power_thrust_data_file") or node["power_thrust_data_file"]
        turbine = read_curve_table(file.file(), options, diameter, hub_height)
        return replace(turbine, name=name, air_density=density if stated else turbine.air_density)
    if where := options.get("where"):
        raise where.error("this turbine has only one curve")
    speeds, place = given["wind_speed"].array(-1, low=0), given.said("")
    power = power_curve_of(speeds, given["power"].array(len(speeds)), place, node.context)
    thrusts = given.first("thrust_coefficient", "thrust")
    if is_old := "thrust" in given:
        efficiency = (
            node["generator_efficiency"].number(0, 1) if "generator_efficiency" in node else 1
        )
        power = from_coefficients(power._replace(values=efficiency * power.values), diameter, None)
    thrust = curve_of(speeds, thrusts.array(len(speeds)), place) if thrusts else None
    origin = f"FLORIS's table of {'Cp' if is_old else 'power in kW'}"
    density = AIR_DENSITY if is_old else density  # the power from Cp is for standard air
    return checked(Turbine(name, diameter, hub_height, power, thrust, origin, density), place)


def read_iea37_turbine(node: Node) -> Turbine:
    def part(name: str) -> Node:
        return node.get(name, "properties") or node[name]

    mode, lookup = part("operating_mode"), node.get("wind_turbine_lookup", "properties", "power")
    speeds = [mode[f"{name}_wind_speed"]["default"] for name in ("cut_in", "rated", "cut_out")]
    power = cubic(*speeds, watts=(lookup or node["wind_turbine"]["rated_power"])["maximum"])
    diameter = 2 * size_of(part("rotor")["radius"]["default"])
    thrust = Curve(np.array([power.cut_in, power.cut_out]), np.full(2, 8 / 9))
    return Turbine(
        node.path.stem,
        diameter,
        size_of(part("hub")["height"]["default"]),
        power,
        thrust,
        "a cubic up to its rated power",
    )
