"""A thrust curve for a turbine that comes with its power curve alone."""

import math

import numpy as np

from windray.core.turbine import Curve, Turbine
from windray.formats.turbines.curves import wind_power

_USUAL_THRUST = 0.8  # of a rotor at its best tip-speed ratio
_STEP = 0.25  # m/s


def estimate_thrust(turbine: Turbine) -> Curve:
    """By momentum theory, in which Cp = 4a(1 - a)² and Ct = 4a(1 - a) for an induction a.

    Real rotors fall short of that Cp. Their efficiency is taken as constant, and such that the
    best Cp goes with the usual thrust. At lower speeds Cp falls by losses, and thrust does not.
    """
    power = turbine.power
    own = power.speeds if isinstance(power, Curve) else np.array([power.cut_in])
    speeds = np.union1d(own, np.arange(own[0], power.cut_out, _STEP))
    speeds = speeds[speeds > 0]
    powers = power(speeds)
    # A measured curve's first points scatter, and would set the best Cp by chance.
    steady = powers >= 0.2 * powers.max()
    coefficients = powers / wind_power(turbine.diameter, speeds)
    best = int(np.where(steady, coefficients, 0).argmax())
    inductions = np.linspace(0, (1 - math.sqrt(1 - _USUAL_THRUST)) / 2, 200)
    ideal = 4 * inductions * (1 - inductions) ** 2
    found = np.interp(coefficients / coefficients[best] * ideal[-1], ideal, inductions)
    thrusts = np.where(speeds <= speeds[best], _USUAL_THRUST, 4 * found * (1 - found))
    return Curve(speeds, np.where(powers > 0, thrusts, 0.0))
