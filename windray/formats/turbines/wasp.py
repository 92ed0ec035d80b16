"""Turbines in WAsP's .wtg, and in the .pow of WAsP and MASCOT."""

import math
import re
from xml.etree import ElementTree

import numpy as np

from windray.core.errors import InputError
from windray.core.turbine import AIR_DENSITY, Turbine
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.text import Text
from windray.formats.turbines.curves import (
    between,
    checked,
    curve_of,
    power_curve_of,
    stated_density,
)
from windray.formats.wasp_rows import numbered_rows
from windray.formats.wording import counted


def read_wtg(node: Node, text: Text, density: float, exactly: bool) -> Turbine:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text.content.rstrip("\x1a")))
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
        if value is None or not math.isfinite(value) or (value < 0 and name != "PowerOutput"):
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
        if node.context.air_density is None:
            node.context.note(f"{text.path}: using the table for an air density of {nearest:g}")
    table, names = tables[nearest], ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    points = [[number(point, name) for name in names] for point in table.iter("DataPoint")]
    speeds, watts, thrusts = np.reshape(points, (-1, 3)).T
    strategy, place = table.find("StartStopStrategy"), f"{text.path}: "
    limits = number(strategy, "LowSpeedCutIn", 0), number(strategy, "HighSpeedCutOut", 1000)
    idle = number(table, "StationaryThrustCoEfficient", 0)
    power = between(power_curve_of(speeds, watts / 1000, place, node.context), *limits)
    thrust = between(curve_of(speeds, thrusts, place)._replace(outside=idle), *limits)
    sizes = number(root, "RotorDiameter"), number(root, "Height")
    name, origin = (
        root.get("Description", text.path.stem),
        f"the table for air of {nearest:g} kg/m³",
    )
    return checked(Turbine(name, *sizes, power, thrust, origin, nearest), place)


def read_pow(text: Text, context: ReadContext) -> Turbine:
    rows = [(line, row) for line, row in numbered_rows(text) if line > 1 and row]
    if len(rows) < 4:
        raise InputError(f"{text.path}: a .pow file has a title, sizes, factors and then a curve")
    for line, row in rows:
        if len(row) < 2 or row[0] < 0:
            raise text.error(line, "two numbers are needed here, the first from 0 up")
    (hub_height, diameter, *_), factors, *points = (row for _, row in rows)
    speed_factor, power_factor, density, *_ = (*factors, AIR_DENSITY)
    speeds, powers = np.array([point[:2] for point in points]).T
    speeds, place, thrust = speed_factor * speeds, f"{text.path}: ", None
    if 2 * sum(len(point) > 2 for point in points) > len(points):
        for line in (line for line, row in rows[2:] if len(row) < 3):
            raise text.error(line, "the thrust coefficient is missing")
        thrust = curve_of(speeds, np.array([point[2] for point in points]), place)
    density = stated_density(density, place, context)
    power = power_curve_of(speeds, power_factor * powers / 1000, place, context)
    name = text.content.partition("\n")[0].strip()
    return checked(
        Turbine(name, diameter, hub_height, power, thrust, counted(len(points), "point"), density),
        place,
    )
