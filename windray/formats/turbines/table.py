"""A turbine's curves in a table: power or Cp against speed, and Ct or thrust."""

import math
import re
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.core.turbine import AIR_DENSITY, Curve, Turbine
from windray.formats import units
from windray.formats.document import Node
from windray.formats.tables.cells import is_gap
from windray.formats.tables.columns import Column, Meaning
from windray.formats.tables.table import Table
from windray.formats.text import Text
from windray.formats.turbines.curves import (
    checked,
    curve_of,
    is_stacked,
    power_curve_of,
    stated_density,
    wind_power,
)
from windray.formats.turbines.thrust import estimate_thrust
from windray.formats.wording import counted, listed, quoted

_OTHER = Meaning(
    "other",
    r"std|\b(sd|dev\w*|rotor speed|generator speed|tip|rpm|pitch|torque|sound|noise"
    r"|uncertainty|min|max|reactive)\b",
)
_DENSITY = Meaning("air density", r"^(air )?density|^rho\b|空気密度")
_CT = Meaning("Ct", r"\bc ?t\b|thrust ?co|推力係数", units.SHARE)
_CP = Meaning("Cp", r"\bc ?[pe]\b|power ?co|パワー係数", units.SHARE)
_THRUST = Meaning("thrust", r"thrust|推力", units.FORCE)
_POWER = Meaning("power", r"power|^p\b|^[km]?w$|output|leistung|出力", units.POWER)
_SPEED = Meaning("speed", r"speed|^(ws|v|u|wind)\b|velocity|geschw|風速|^m s$", units.SPEED)
_CURVES = (_OTHER, _DENSITY, _CT, _CP, _THRUST, _POWER, _SPEED)

CURVE_OPTIONS = (
    "speed",
    "power",
    "ct",
    "cp",
    "speed_unit",
    "power_unit",
    "rated_power",
    "where",
    "air_density",
)

_BETZ = 16 / 27


def read_curve_table(text: Text, options: Node, diameter: float, hub_height: float) -> Turbine:
    table = Table(text, _CURVES, options.context, options, CURVE_OPTIONS)
    speed, power, thrust = _columns(table)
    table.load(speed, power, thrust)
    density = _keep_one_density(table)
    speeds = table.values(speed, "speed", "speed_unit", _blank)
    powers = _powers(table, power, speeds, diameter)
    known, place = ~np.isnan(powers), f"{text.path}: "
    table.require(~known | ~np.isnan(speeds), "the speed is missing")
    table.require(~(speeds < 0), "the speed is negative")
    if is_stacked(speeds[known], powers[known]):
        raise _several_curves(table)
    curve = power_curve_of(speeds[known], powers[known], place, table.context)
    turbine = checked(Turbine(text.path.stem, diameter, hub_height, curve, None), place)
    if thrust:
        turbine = replace(turbine, thrust=_thrust_curve(table, thrust, speeds, turbine))
    blanks = f" and {counted(int((~known).sum()), 'blank')}" * (not known.all())
    origin = f"{counted(int(known.sum()), 'point')}{blanks}; {table.understanding()}"
    return checked(replace(turbine, origin=origin, air_density=density), place)


def _columns(table: Table) -> tuple[Column, Column, Column | None]:
    if (
        not table.header
        and table.width in (2, 3)
        and not any(map(table.option, ("speed", "power", "cp")))
    ):
        table.columns = [
            Column(i, meaning=each) for i, each in enumerate((_SPEED, _POWER, _CT)[: table.width])
        ]
    speed = table.find("speed", _SPEED)
    power = table.named("cp", _CP) or table.find("power", _POWER)
    if not power or (_is_normalised(power) and not table.option("rated_power")):
        power = table.find("cp", _CP) or power
    if not (speed and power):
        example = "speed: 1, power: 2" + ", ct: 3" * (table.width > 2)
        raise table.header_error(
            f"no columns are known as speed and power; {table.advice(example)}"
        )
    return speed, power, table.find("ct", _CT, _THRUST)


def _is_normalised(column: Column) -> bool:
    return (
        column.meaning is _POWER
        and not column.stated_unit(units.POWER)[0]
        and bool(column.stated_unit(units.SHARE)[0])
    )


def _powers(table: Table, column: Column, speeds: Floats, diameter: float) -> Floats:
    """In kW, and NaN where blank."""
    node = table.option("rated_power")
    rated = node.number(1e-3, 1e6) if node else None
    if _is_normalised(column) and not table.option("power_unit"):
        if not rated:
            raise table.header_error(
                f"{column} is a share of the rated power; {table.advice('rated_power: 3000')}, "
                "in kW"
            )
        return rated * table.values(
            replace(column, meaning=_CP), "share of the rated power", "", _blank
        )
    if column.meaning is _POWER:
        unit = table.unit(column, "power_unit")
        if unit or not _looks_like_cp(table.numbers(column, None, _blank), speeds, diameter):
            if node:
                raise node.error("this goes with a curve of Cp, or of shares of the rated power")
            use = "power" if unit else "power in kW (not stated)"
            return table.values(column, use, "power_unit", _blank)
        table.note(f"{column} is taken for the power coefficient Cp, since it cannot be kW")
        column = replace(column, meaning=_CP)
    coefficients = table.values(column, "Cp", "", _blank)
    table.require(~(coefficients > 1), "Cp is above 1")
    return np.minimum(coefficients * wind_power(diameter, speeds), rated or math.inf)


def _looks_like_cp(values: Floats, speeds: Floats, diameter: float) -> bool:
    """Unlike power, Cp is high in light wind and low in strong."""
    known = ~np.isnan(values) & (values > 0)
    if not known.any() or not 0.2 < (peak := values[known].max()) <= _BETZ:
        return False
    last = values[known][speeds[known].argmax()]
    return bool(
        last < peak / 2
        and peak < 0.05 * wind_power(diameter, speeds[known][values[known].argmax()])
    )


def _thrust_curve(table: Table, column: Column, speeds: Floats, turbine: Turbine) -> Curve | None:
    if column.meaning is _THRUST and column.stated_unit(units.FORCE)[0]:
        forces = table.values(column, "thrust", "", _blank)
        values = np.divide(
            forces * speeds,
            wind_power(turbine.diameter, speeds),
            np.zeros_like(speeds),
            where=speeds > 0,
        )
    else:
        values = table.values(replace(column, meaning=_CT), "Ct", "", _blank)
    table.require(~(values < 0), "the thrust is negative")
    if not (given := ~np.isnan(values) & ~np.isnan(speeds)).any() or not values[given].any():
        return None
    beyond = (speeds < speeds[given].min()) | (speeds > speeds[given].max())
    if (beyond := beyond & (turbine.power(np.nan_to_num(speeds)) > 0)).any():
        table.note(
            f"Ct is blank at {counted(int(beyond.sum()), 'speed')} at the ends, "
            "and is estimated from the power there"
        )
        values = np.where(beyond, estimate_thrust(turbine)(np.nan_to_num(speeds)), values)
    return curve_of(speeds[given | beyond], values[given | beyond], f"{table.text.path}: ")


def _keep_one_density(table: Table) -> float:
    wanted, column = table.option("air_density"), table.only(table.all(_DENSITY), "air density")
    if not column:
        if wanted:
            raise wanted.error("this table has no column of air densities to choose from")
        for line in table.notes:
            if stated := re.search(r"(?:density|rho)\D{0,12}([01][.,]\d+)", line, re.IGNORECASE):
                return stated_density(
                    float(stated[1].replace(",", ".")), f"{table.text.path}: ", table.context
                )
        return AIR_DENSITY
    densities = table.numbers(column, "air density")
    target = wanted.number(0.5, 2) if wanted else table.context.air_density or AIR_DENSITY
    nearest = float(densities[np.abs(densities - target).argmin()])
    if wanted and abs(nearest - target) > 0.005:
        raise wanted.error(f"there is no curve for this, only for {listed(np.unique(densities))}")
    if 2 * len(np.unique(densities)) <= len(densities):  # else it is each bin's measured density
        table.keep(densities == nearest)
    return nearest if wanted else stated_density(nearest, f"{table.text.path}: ", table.context)


def _several_curves(table: Table) -> InputError:
    keys = {
        each.title: cells[0]
        for each in table.unused()
        if each.title
        and not each.meaning
        and 1 < len(set(cells := table.words(each))) <= len(cells) / 2
    }
    choice = (
        "where: {"
        + ", ".join(f"{quoted(title)}: {quoted(value)}" for title, value in keys.items())
        + "}"
    )
    return table.header_error(
        "speeds repeat, so this holds several curves; "
        + (table.advice(choice) if keys else "keep one of them")
    )


def _blank(cell: str) -> float | None:
    return math.nan if is_gap(cell) else None
