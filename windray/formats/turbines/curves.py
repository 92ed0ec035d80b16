"""What every reader of turbines does to its curves."""

import math

import numpy as np

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.core.turbine import AIR_DENSITY, Cubic, Curve, Turbine
from windray.formats.context import ReadContext
from windray.formats.document import Node

_LIKELY_POWER_SHARES = 0.01, 10  # of the wind's own power; real rotors peak near 0.45
_LIKELY_DENSITIES = 0.5, 2
_MOST_IDLE_DRAW = 0.2  # of the peak power
_MOST_STEPS = 3  # speeds that are given twice, as at cut-in and cut-out


def size_of(node: Node) -> float:
    return node.length(None, 0.01)


def cubic(*speeds: Node, watts: Node) -> Cubic:
    cut_in, rated, cut_out = speeds
    first = cut_in.number(0, 100)
    second = rated.number(first + 0.01, 100)
    return Cubic(first, second, cut_out.number(max(second, 1), 1000), watts.number(1) / 1000)


def curve_of(speeds: Floats, values: Floats, place: str) -> Curve:
    """A speed may be given twice, for a step."""
    if is_stacked(speeds, values):
        raise InputError(f"{place}speeds repeat, so this holds several curves, but one is needed")
    order = np.argsort(speeds, kind="stable")
    if len(set(speeds.tolist())) < 2 or not values.any() or values.min() < 0:
        raise InputError(
            f"{place}a curve needs two speeds, and values from 0 up that are not all 0"
        )
    return Curve(speeds[order], values[order])


def between(curve: Curve, low: float | None, high: float | None) -> Curve:
    speeds = np.unique(curve.speeds.clip(low or 0, high or math.inf))
    inside = (low or 0) <= curve.speeds[0] and curve.speeds[-1] <= (high or math.inf)
    return curve if inside else Curve(speeds, curve(speeds), curve.outside)


def wind_power(diameter: float, speeds: Floats) -> Floats:
    return np.asarray(AIR_DENSITY * math.pi * diameter**2 / 8 * speeds**3 / 1000)


def checked(turbine: Turbine, place: str) -> Turbine:
    """A power in the wrong unit is off by a factor of 1000, which no real rotor is."""
    speeds = np.arange(4.0, 20.0)
    if not min(turbine.diameter, turbine.hub_height) > 0:
        raise InputError(f"{place}the rotor diameter and hub height must be above 0")
    share = float((turbine.power(speeds) / wind_power(turbine.diameter, speeds)).max())
    if not _LIKELY_POWER_SHARES[0] < share < _LIKELY_POWER_SHARES[1]:
        raise InputError(
            f"{place}a peak of {turbine.power.peak:g} kW does not suit a rotor of "
            f"{turbine.diameter:g} m; check the unit of power"
        )
    if turbine.thrust and turbine.thrust.peak > 2:
        raise InputError(f"{place}{turbine.thrust.peak:g} is too large for a thrust coefficient")
    return turbine


def power_curve_of(speeds: Floats, powers: Floats, place: str, context: ReadContext) -> Curve:
    """Measured curves dip below zero where the idle turbine draws power."""
    if -_MOST_IDLE_DRAW * powers.max(initial=0) <= powers.min(initial=0) < 0:
        context.note(f"{place}the power that the idle turbine draws is taken as 0")
        powers = powers.clip(min=0)
    return curve_of(speeds, powers, place)


def from_coefficients(coefficients: Curve, diameter: float, rated: float | None) -> Curve:
    """The power at each point of a curve of Cp."""
    powers = coefficients.values * wind_power(diameter, coefficients.speeds)
    return Curve(coefficients.speeds, np.minimum(powers, rated or math.inf))


def is_stacked(speeds: Floats, values: Floats) -> bool:
    """Whether the rows hold several curves, and not one with a few steps."""
    different = np.unique(np.column_stack([speeds, values]), axis=0)[:, 0]
    distinct, counts = np.unique(different, return_counts=True)
    return bool(
        (counts > 2).any() or (counts > 1).sum() > min(_MOST_STEPS, max(len(distinct) / 2, 2))
    )


def stated_density(density: float, place: str, context: ReadContext) -> float:
    """Returns that of a file's curves, after a note if they will not be corrected."""
    if context.air_density is None and abs(density - AIR_DENSITY) > 0.005:
        context.note(
            f"{place}the curves are for air of {density:g} kg/m³, and are used as they are"
        )
    return density if _LIKELY_DENSITIES[0] <= density <= _LIKELY_DENSITIES[1] else AIR_DENSITY
