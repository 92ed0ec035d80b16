"""Fits the search's cheap form of a wake to any exact model, on layouts like the site's own.

The form has fixed wakes that add up in some power. It cannot see that a waked turbine's own wake
may differ, so the fit takes that in as an average.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray
from scipy.optimize import least_squares, nnls

from windray.core.arrays import Floats, Points
from windray.core.plane import CURVE_PIECES, PIECES_PER_DEFICIT, FittedWake
from windray.problems.site.energy import Physics

_TURBINES = 100  # in a sample
_PAIRS = 250_000  # of turbines in one direction, over all samples
_CONE = 2.0, 0.3  # no wake is wider than this many diameters, and so many for each one downwind
_FAINT = 0.02  # deficits below this count alike, and deeper ones less, or they alone would
_START = np.log([0.25, 0.03, 0.003, 1.5, 0.15, 1e-3, 1.5])
_BOUNDS = np.log([[1e-6] * 6 + [0.9], [100] * 6 + [2.5]])
_DEEPEST = 0.7  # the deficit at the end of the kernels' curves
_NEGLIGIBLE = 15  # the logarithm by which a squared deficit falls within the wake's reach
_FAR = 40  # diameters; the angle that a wake fills here stands for all far ones


class Fit(NamedTuple):
    """With FittedWake's term, a deficit is the root of the summed terms to the power `exponent`."""

    width: Floats
    dilution: Floats
    exponent: float

    @property
    def angle(self) -> float:
        """The standard deviation of a far wake's deficit, in radians as seen from its rotor."""
        return math.sqrt(polynomial.polyval(_FAR, self.width) / self.exponent) / _FAR

    def blurred(self, angle: float) -> "Fit":
        """Widened to at least this angle, with the same deficit in all."""
        width = self.width + np.array([0, 0, self.exponent * max(angle**2 - self.angle**2, 0)])
        at = np.geomspace(2, 100, 12)
        wider = polynomial.polyval(at, width) / polynomial.polyval(at, self.width)
        dilution = polynomial.polyval(at, self.dilution) * wider ** (0.5 / self.exponent)
        coefficients = nnls(polynomial.polyvander(at, 2) / dilution[:, None], np.ones(len(at)))[0]
        return Fit(width, coefficients, self.exponent)

    def deficits(self, roots: Floats) -> Floats:
        """At these roots of the kernels' load."""
        return np.asarray((roots / self._scale) ** self.exponent)

    def for_kernels(self) -> FittedWake:
        reach = math.sqrt(_NEGLIGIBLE / self.exponent)
        return FittedWake(tuple(self.width), tuple(self.dilution / self._scale), reach)

    @property
    def _scale(self) -> float:
        return float(CURVE_PIECES / PIECES_PER_DEFICIT / _DEEPEST ** (1 / self.exponent))


def fit_wake(physics: Physics, layouts: Sequence[Points], speed: float) -> Fit:
    """To the deficits of the layouts' turbines at one speed, from directions all round."""
    samples = [_sample(physics, each, speed, _PAIRS // len(layouts)) for each in layouts]
    firsts = np.cumsum([0, *(len(each[3]) for each in samples)])
    receiver = np.concatenate(
        [each[0] + first for each, first in zip(samples, firsts, strict=False)]
    )
    along, aside, exact = (np.concatenate([each[i] for each in samples]) for i in (1, 2, 3))
    powers, weights = polynomial.polyvander(along, 2).T.copy(), 1 / np.sqrt(exact + _FAINT)

    @functools.lru_cache(maxsize=1)
    def errors_and_slopes(logarithms: tuple[float, ...]) -> tuple[Floats, Floats]:
        values = np.exp(logarithms)
        width, dilution, exponent = values[:3] @ powers, values[3:6] @ powers, values[6]
        terms = np.exp(-(spread := aside**2 / width)) / dilution**2
        loads = np.bincount(receiver, terms, len(exact)) + 1e-30
        deficits = loads ** (exponent / 2)
        changes = np.vstack([powers * (terms * spread / width), powers * (-2 * terms / dilution)])
        slopes = [np.bincount(receiver, each, len(exact)) / loads for each in changes]
        scaled = np.column_stack([*slopes, np.log(loads) / exponent]) * values
        return weights * (deficits - exact), scaled * (weights * deficits * exponent / 2)[:, None]

    found = least_squares(
        lambda x: errors_and_slopes(tuple(x))[0],
        _START,
        lambda x: errors_and_slopes(tuple(x))[1],
        _BOUNDS,
        ftol=1e-3,
        max_nfev=25,
    )
    values = np.exp(found.x)
    return Fit(values[:3], values[3:6], float(values[6]))


def _sample(physics: Physics, layout: Points, speed: float, pairs: int) -> tuple[NDArray[Any], ...]:
    """Each pair's receiver, and its gap along and aside; then each receiver's exact deficit."""
    layout = layout[np.argsort(np.hypot(*(layout - layout[0]).T))[:_TURBINES]]
    count = min(max(pairs // len(layout) ** 2, 12), 720)
    directions = np.asarray(np.arange(count) * 180 * (3 - math.sqrt(5)) % 360)  # the golden angle
    speeds = physics.waked(layout, directions, np.full((1, 1, 1), speed))[0]
    dx, dy = np.moveaxis(layout[:, None] - layout, 2, 0) / physics.turbine.diameter
    sin, cos = (f(np.radians(directions))[:, None, None] for f in (np.sin, np.cos))
    along, aside = -dx * sin - dy * cos, np.abs(dx * cos - dy * sin)
    near = (along > 0) & (aside < _CONE[0] + _CONE[1] * along)
    receiver = np.flatnonzero(near) // len(layout)
    return receiver, along[near], aside[near], (1 - speeds.ravel() / speed).clip(0, 1)
