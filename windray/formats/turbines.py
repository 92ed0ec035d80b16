"""Turbines from WAsP's .wtg and .pow, a CSV of curves, and IEA37 or windIO YAML."""

import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.core.turbine import Cubic, Curve, Turbine
from windray.formats.document import Node
from windray.formats.table import Table
from windray.formats.text import Text
from windray.formats.wasp import numbered_rows

AIR_DENSITY = 1.225
_SPEED, _THRUST = r"speed|^(ws|v|u|wind)\b|velocity|風速", r"\bct\b|thrust co|^thrust$|推力係数"
_POWER = r"power(?! co)|^p\b|^[km]?w$|出力"
_LIKELY_POWER_SHARES = 0.01, 10  # of the wind's own power; real rotors peak near 0.45


def read_turbine(node: Node) -> Turbine:
    if "performance" in node:
        return from_windio(node)
    if not isinstance(node.value, dict):
        return _from_file(node, AIR_DENSITY)
    if "curve" in node:
        node.only("curve", "diameter", "hub_height")
        return _from_table(
            node["curve"].file(), *(_size(node[key]) for key in ("diameter", "hub_height"))
        )
    node.only("file", "hub_height", "air_density", "curve", "diameter")
    if "diameter" in node:
        raise node["diameter"].error("a turbine's file gives its diameter; this goes with curve")
    density = node["air_density"].number(0.5, 2) if "air_density" in node else None
    if density and not str(node["file"].value).lower().endswith(".wtg"):
        raise node["air_density"].error("only a .wtg file has tables to choose from")
    turbine = _from_file(node["file"], density or AIR_DENSITY, exactly=bool(density))
    return (
        replace(turbine, hub_height=_size(node["hub_height"])) if "hub_height" in node else turbine
    )


def from_windio(node: Node) -> Turbine:
    given, diameter = node["performance"], _size(node["rotor_diameter"])
    efficiency = given.get("generator_efficiency")

    def curve(name: str) -> Curve:
        speeds = given[f"{name}_curve"][f"{name}_wind_speeds"].array(-1, low=0)
        values = given[f"{name}_curve"][f"{name}_values"].array(len(speeds), low=0)
        return _curve(speeds, values, given[f"{name}_curve"].said(""))

    power: Curve | Cubic
    if "power_curve" in given:
        power = curve("power")._replace(values=curve("power").values / 1000)
    elif "Cp_curve" in given:
        speeds, shares, _ = curve("Cp")
        electric = shares * (efficiency.number(0, 1) if efficiency else 1)
        most = given["rated_power"].number(1) / 1000 if "rated_power" in given else math.inf
        power = Curve(speeds, np.minimum(electric * _wind_power(diameter, speeds), most))
    else:
        names = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
        power = _cubic(*(given[name] for name in names), watts=given["rated_power"])
    if isinstance(power, Curve):
        limits = (given.get(f"{name}_wind_speed") for name in ("cutin", "cutout"))
        power = _between(power, *(limit.number(0) if limit else None for limit in limits))
    name = str(node["name"].value) if "name" in node else node.path.stem
    turbine = Turbine(name, diameter, _size(node["hub_height"]), power, curve("Ct"))
    return _checked(turbine, node.said(""))


def _from_file(node: Node, density: float, *, exactly: bool = False) -> Turbine:
    text = node.file()
    match text.path.suffix.lower():
        case ".wtg":
            return _from_wtg(node, text, density, exactly)
        case ".pow":
            return _from_pow(text)
        case ".yaml" | ".yml":
            document = node.context.document(text)
            if "definitions" in document:
                return _from_iea37(document["definitions"])
            return from_windio(document.get("turbines") or document)
    raise node.error(
        "a turbine is a .wtg, .pow or YAML file, or {curve: FILE.csv, diameter: 80, hub_height: 70}"
    )


def _from_iea37(node: Node) -> Turbine:
    def part(name: str) -> Node:
        return node.get(name, "properties") or node[name]

    mode, lookup = part("operating_mode"), node.get("wind_turbine_lookup", "properties", "power")
    speeds = [mode[f"{name}_wind_speed"]["default"] for name in ("cut_in", "rated", "cut_out")]
    power = _cubic(*speeds, watts=(lookup or node["wind_turbine"]["rated_power"])["maximum"])
    diameter = 2 * _size(part("rotor")["radius"]["default"])
    thrust = Curve(np.array([power.cut_in, power.cut_out]), np.full(2, 8 / 9))
    return Turbine(node.path.stem, diameter, _size(part("hub")["height"]["default"]), power, thrust)


def _from_wtg(node: Node, text: Text, density: float, exactly: bool) -> Turbine:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text.content))
    except ElementTree.ParseError as error:
        raise text.error(error.position[0], f"this is not valid XML: {error}") from None

    def number(
        element: ElementTree.Element | None, name: str, default: float | None = None
    ) -> float:
        found = None if element is None else element.get(name, element.findtext(f".//{name}"))
        try:
            value = default if found is None else float(found)
        except ValueError:
            value = None
        if value is None or not 0 <= value < math.inf:
            raise InputError(
                f"{text.path}: {name} is {found or 'missing'}, but must be a number from 0 up"
            )
        return value

    tables = {
        number(t, "AirDensity", AIR_DENSITY): t for t in root.findall(".//PerformanceTable")[::-1]
    }
    if not tables:
        raise InputError(f"{text.path}: there is no PerformanceTable")
    nearest = min(tables, key=lambda each: abs(each - density))
    if abs(nearest - density) > 0.005:
        listed = ", ".join(f"{each:g}" for each in sorted(tables))
        if exactly:
            raise node.error(
                f"there is no table for an air density of {density:g}, only for {listed}"
            )
        node.context.notes.append(f"{text.path}: using the table for an air density of {nearest:g}")
    table, names = tables[nearest], ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    points = [[number(point, name) for name in names] for point in table.iter("DataPoint")]
    speeds, watts, thrusts = np.reshape(points, (-1, 3)).T
    strategy, place = table.find("StartStopStrategy"), f"{text.path}: "
    limits = number(strategy, "LowSpeedCutIn", 0), number(strategy, "HighSpeedCutOut", 1000)
    idle = number(table, "StationaryThrustCoEfficient", 0)
    power = _between(_curve(speeds, watts / 1000, place), *limits)
    thrust = _between(_curve(speeds, thrusts, place)._replace(outside=idle), *limits)
    sizes = number(root, "RotorDiameter"), number(root, "Height")
    return _checked(Turbine(root.get("Description", text.path.stem), *sizes, power, thrust), place)


def _from_pow(text: Text) -> Turbine:
    rows = [(line, row) for line, row in numbered_rows(text) if line > 1 and row]
    if len(rows) < 4:
        raise InputError(f"{text.path}: a .pow file has a title, sizes, factors and then a curve")
    for line, row in rows:
        if len(row) < 2 or min(row[:2]) < 0:
            raise text.error(line, "two numbers from 0 up are needed here")
    (hub_height, diameter, *_), (speed_factor, power_factor, *_), *points = (row for _, row in rows)
    speeds, powers = np.array([point[:2] for point in points]).T
    speeds, place, thrust = speed_factor * speeds, f"{text.path}: ", None
    if 2 * sum(len(point) > 2 for point in points) > len(points):
        for line in (line for line, row in rows[2:] if len(row) < 3):
            raise text.error(line, "the thrust coefficient is missing")
        thrust = _curve(speeds, np.array([point[2] for point in points]), place)
    power = _curve(speeds, power_factor * powers / 1000, place)
    name = text.content.partition("\n")[0].strip()
    return _checked(Turbine(name, diameter, hub_height, power, thrust), place)


def _from_table(text: Text, diameter: float, hub_height: float) -> Turbine:
    table, wanted = Table(text), {"speed": _SPEED, "power": _POWER}
    columns = table.find(wanted | {"thrust coefficient": _THRUST}) or table.find(wanted)
    if not columns and (table.has_header or table.width not in (2, 3)):
        raise table.error(0, "columns named speed, power and ct are needed above this line")
    places = list(columns.values()) if columns else range(table.width)
    speeds, powers, *thrusts = values = [table.column(i) for i in places]
    table.require(np.min(values, axis=0) >= 0, "a value is negative")
    unit = re.search(r"\b([km]?)w\b", table.names[columns["power"]]) if columns else None
    powers *= {"": 1e-3, "k": 1, "m": 1e3}[unit[1] if unit else "k"]
    place = f"{text.path}: "
    thrust = _curve(speeds, thrusts[0], place) if thrusts else None
    power = _curve(speeds, powers, place)
    return _checked(Turbine(text.path.stem, diameter, hub_height, power, thrust), place)


def _size(node: Node) -> float:
    return node.length(None, 0.01)


def _cubic(*speeds: Node, watts: Node) -> Cubic:
    cut_in, rated, cut_out = speeds
    first = cut_in.number(0, 100)
    second = rated.number(first + 0.01, 100)
    return Cubic(first, second, cut_out.number(max(second, 1), 1000), watts.number(1) / 1000)


def _curve(speeds: Floats, values: Floats, place: str) -> Curve:
    """A speed may be given twice, for a step."""
    order = np.argsort(speeds, kind="stable")
    if len(set(speeds.tolist())) < 2 or not values.any() or values.min() < 0:
        raise InputError(
            f"{place}a curve needs two speeds, and values from 0 up that are not all 0"
        )
    return Curve(speeds[order], values[order])


def _between(curve: Curve, low: float | None, high: float | None) -> Curve:
    speeds = np.unique(curve.speeds.clip(low or 0, high or math.inf))
    inside = (low or 0) <= curve.speeds[0] and curve.speeds[-1] <= (high or math.inf)
    return curve if inside else Curve(speeds, curve(speeds), curve.outside)


def _wind_power(diameter: float, speeds: Floats) -> Floats:
    return np.asarray(AIR_DENSITY * math.pi * diameter**2 / 8 * speeds**3 / 1000)


def _checked(turbine: Turbine, place: str) -> Turbine:
    """A power in the wrong unit is off by a factor of 1000, which no real rotor is."""
    speeds = np.arange(4.0, 20.0)
    if not min(turbine.diameter, turbine.hub_height) > 0:
        raise InputError(f"{place}the rotor diameter and hub height must be above 0")
    share = float((turbine.power(speeds) / _wind_power(turbine.diameter, speeds)).max())
    if not _LIKELY_POWER_SHARES[0] < share < _LIKELY_POWER_SHARES[1]:
        raise InputError(
            f"{place}a peak of {turbine.power.peak:g} kW does not suit a rotor of "
            f"{turbine.diameter:g} m; check the unit of power"
        )
    if turbine.thrust and turbine.thrust.peak > 2:
        raise InputError(f"{place}{turbine.thrust.peak:g} is too large for a thrust coefficient")
    return turbine
