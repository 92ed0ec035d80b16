"""The cheaper form of a site's model that the kernels search.

Speeds are summed out beforehand, into a curve of loss against deficit for each direction. That
takes every rotor's thrust at the free speed, and the site's mean rose for every turbine's wakes.
"""

import math
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.plane import CURVE_PIECES, PIECES_PER_DEFICIT, Plane, Raster, Rose
from windray.problems.site.energy import Physics
from windray.problems.site.wake import Jensen, induction

_SKETCH_DIRECTIONS = 90  # about as wide as a far wake
_SAMPLED_SPOTS = 200
_YIELD_NODES = 100
# As in TopHat in kernels/plane/models.hpp. A ramp this wide is close to a rotor's overlap.
_USUAL_INDUCTION = 0.6
_EDGE_WIDTHS = {"centre": 1e-3, "overlap": 0.8}


def with_wind(plane: Plane, physics: Physics) -> Plane:
    wake, spots = physics.wake, plane.origin + plane.unit * plane.ground.spots[:_SAMPLED_SPOTS]
    directions, losses = _losses(physics, spots)
    edge_width = _EDGE_WIDTHS[wake.rotor] if isinstance(wake, Jensen) else 0.0
    rose = Rose(*_with_opposites(directions, losses), wake.k, edge_width)
    sketch = None
    if len(rose.directions) > 1.5 * _SKETCH_DIRECTIONS:
        step = 360 / _SKETCH_DIRECTIONS
        coarse = np.linspace(0.0, 360.0, _SKETCH_DIRECTIONS, endpoint=False)
        nearness = (1 - np.abs((coarse[:, None] - directions + 180) % 360 - 180) / step).clip(0)
        blur = math.radians(step)
        sketch = Rose(*_with_opposites(coarse, nearness @ losses), wake.k, edge_width, blur)
    yields = _yields(plane, physics, spots) if physics.climate.varies else None
    return replace(plane, rose=rose, sketch=sketch, yields=yields)


def _losses(physics: Physics, spots: Floats) -> tuple[Floats, Floats]:
    """The directions, and each one's share of the yield that is lost at every half piece."""
    turbine = physics.turbine
    speeds, speed_ups, shares = physics.climate.cases(spots, turbine.power.cut_out)
    free = speed_ups[..., None] * speeds * (1 - 1e-12)  # a case at cut-out is no reason to wake
    top_hat = isinstance(physics.wake, Jensen)
    depth = induction(turbine.thrust, free) / _USUAL_INDUCTION if top_hat else 1
    deficits = np.arange(2 * CURVE_PIECES + 1) / (2 * PIECES_PER_DEFICIT)
    powers = np.column_stack(
        [(shares * turbine.power(free * (1 - s * depth))).sum(axis=(1, 2)) for s in deficits]
    )
    directions, sector, part = physics.climate.rose()
    return directions, part[:, None] * (powers[:, :1] - powers)[sector] / powers[:, 0].sum()


def _with_opposites(directions: Floats, losses: Floats) -> tuple[Floats, Floats]:
    """Unit vectors, and the parabolas through the losses."""
    directions = directions.round(6) % 360
    axes, axis = np.unique((directions % 180).round(6), return_inverse=True)
    summed = np.zeros((2 * len(axes), losses.shape[1]))
    np.add.at(summed, axis + len(axes) * (directions >= 180), losses)
    first, middle, last = summed[:, :-1:2], summed[:, 1::2], summed[:, 2::2]
    curves = [first, 4 * middle - 3 * first - last, 2 * (first + last) - 4 * middle]
    vectors = -np.column_stack([np.sin(np.radians(axes)), np.cos(np.radians(axes))])
    return np.vstack([vectors, -vectors]), np.stack(curves, axis=1)


def _yields(plane: Plane, physics: Physics, spots: Floats) -> Raster:
    low, high = plane.ground.spots.min(axis=0), plane.ground.spots.max(axis=0)
    xs, ys = (plane.origin + plane.unit * np.linspace(low, high, _YIELD_NODES)).T
    gross = [physics.gross(np.column_stack([xs, np.full_like(xs, y)])) for y in ys]
    return Raster(np.array(gross) / physics.gross(spots).mean(), low, high)
