"""The cheaper form of a site's model that the kernels search.

Speeds are summed out beforehand, into a curve of loss against deficit for each direction. That
takes every rotor's thrust at the free speed.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats, Points, no_points
from windray.core.climate import nearness
from windray.core.plane import (
    CURVE_PIECES,
    PIECES_PER_DEFICIT,
    SECTORS,
    Plane,
    Rose,
    TurbulentWake,
    sector_of,
)
from windray.core.raster import Raster, nodes_over
from windray.problems.site.energy import Physics

_SKETCH_DIRECTIONS = 90  # about as wide as a far wake
_SAMPLED_SPOTS = 200
_YIELD_NODES, _ROSE_NODES = 100, 64
_ROOTS = np.arange(2 * CURVE_PIECES + 1) / (2 * PIECES_PER_DEFICIT)  # of the load, by half pieces
# As in TopHat in kernels/plane/models.hpp. A ramp this wide is close to a rotor's overlap.
_USUAL_INDUCTION = 0.6
_EDGE_WIDTHS = {"centre": 1e-3, "overlap": 0.8}
# A Gaussian wake of this many steps between directions looks the same wherever it falls, to 0.2%.
_SMOOTH = 0.6
_FEWEST_DIRECTIONS = 72
_FAR = 40  # diameters; the angle that a wake fills here stands for all far ones
_PROBE_PAIRS = 1e8  # of a neighbour and a probe in one direction: about a second
_FEWEST_PROBES, _MOST_PROBES = 8, 64  # each way


def with_wind(plane: Plane, physics: Physics, samples: Sequence[Points], continuous: bool) -> Plane:
    """`samples` are layouts like those to come. In `continuous` wind, a direction stands for all
    that are nearest to it, so that no layout gains by hiding between two."""
    if continuous := continuous and physics.climate.is_round:
        physics = replace(physics, climate=physics.climate.finely())
    own, spots = (
        replace(physics, neighbours=()),
        plane.to_world(plane.ground.spots[:_SAMPLED_SPOTS]),
    )
    if physics.wake.name == "jensen":
        plane = replace(plane, model="TopHat")
        rose, sketch = _top_hat_roses(own, spots, continuous)
    elif physics.wake.name == "iea37":
        plane = replace(plane, model="Gaussian")
        directions, losses = _losses(own, spots, _ROOTS, np.ones_like)
        rose = Rose(*_with_opposites(directions, losses), physics.wake.k)
        sketch = Rose(
            *_with_opposites(*_fewer(directions, losses, _SKETCH_DIRECTIONS)), rose.spread
        )
    elif physics.wake.name == "niayifar":
        plane = replace(plane, model="Niayifar")
        rose = sketch = _turbulent_rose(own, spots, samples[0], continuous)
    else:
        plane = replace(plane, model="Fitted")
        rose, sketch = _fitted_roses(own, spots, samples, continuous)
    is_worth = sketch is not rose and len(rose.directions) > 1.5 * _SKETCH_DIRECTIONS
    yields = (
        _yields(plane, physics, spots) if physics.climate.varies or physics.neighbours else None
    )
    return replace(
        plane,
        rose=rose,
        sketch=sketch if is_worth else None,
        yields=yields,
        roses=_roses(plane, own, spots),
    )


def lone_yield(plane: Plane, physics: Physics) -> float:
    """The unit of the kernels' values, in MWh a year."""
    return float(physics.gross(plane.to_world(plane.ground.spots[:_SAMPLED_SPOTS])).mean())


def typical_speed(physics: Physics, spots: Points) -> float:
    """The mean of the speeds, weighted by what a small deficit costs at each."""
    free, shares = _free_speeds(physics, spots)
    power = physics.turbine.power
    weights = shares * (power(free) - power(0.95 * free)).clip(min=0) + 1e-9 * shares
    return float((weights * free).sum() / weights.sum())


def _top_hat_roses(physics: Physics, spots: Points, continuous: bool) -> tuple[Rose, Rose]:
    def depth(free: Floats) -> Floats:
        assert physics.turbine.thrust
        return (
            np.asarray(1 - np.sqrt(1 - physics.turbine.thrust(free).clip(max=1))) / _USUAL_INDUCTION
        )

    directions, losses = _losses(physics, spots, _ROOTS, depth)
    shape = physics.wake.k, _EDGE_WIDTHS[physics.wake.rotor]
    fewer = _with_opposites(*_fewer(directions, losses, _SKETCH_DIRECTIONS))
    return (
        Rose(*_with_opposites(directions, losses), *shape, continuous * math.tau / len(directions)),
        Rose(*fewer, *shape, math.tau / _SKETCH_DIRECTIONS),
    )


def _turbulent_rose(physics: Physics, spots: Points, sample: Points, continuous: bool) -> Rose:
    """As in kernels/wakes/models/niayifar.hpp."""
    assert physics.turbine.thrust
    speed = typical_speed(physics, spots)
    directions, losses = _losses(physics, spots, _ROOTS, _depth(physics, sample, speed))
    by_direction = physics.ambient_turbulence(directions, np.full(len(directions), speed))
    ambient = float(np.average(by_direction, weights=losses[:, 1].clip(min=1e-12)))
    thrust = min(float(physics.turbine.thrust(np.array(speed))), 1.0)
    root, induction = math.sqrt(1 - min(thrust, 0.899)), (1 - math.sqrt(1 - thrust)) / 2
    added = 0.73 * induction**0.8325 * ambient**0.0325
    wake = TurbulentWake(ambient, thrust, 0.2 * math.sqrt((1 + root) / (2 * root)), added)
    if not continuous:
        return Rose(*_with_opposites(directions, losses), turbulent=wake)
    enough = 2 * math.ceil(_SMOOTH * math.pi / (0.3837 * ambient + 0.003678 + wake.start / _FAR))
    count = min(max(enough, _FEWEST_DIRECTIONS), len(directions))
    return Rose(
        *_with_opposites(*_fewer(directions, losses, count)), blur=math.tau / count, turbulent=wake
    )


def _fitted_roses(
    physics: Physics, spots: Points, samples: Sequence[Points], continuous: bool
) -> tuple[Rose, Rose]:
    from windray.problems.site.fitted_wake import fit_wake  # SciPy is slow to import

    speed = typical_speed(physics, spots)
    fit = fit_wake(physics, samples, speed)
    directions, losses = _losses(
        physics, spots, fit.deficits(_ROOTS), _depth(physics, samples[0], speed)
    )

    def smooth(count: int) -> Rose:
        wake = fit.blurred(_SMOOTH * math.tau / count).for_kernels()
        return Rose(*_with_opposites(*_fewer(directions, losses, count)), fitted=wake)

    enough = 2 * math.ceil(_SMOOTH * math.pi / fit.angle)
    if continuous:
        return smooth(min(max(enough, _FEWEST_DIRECTIONS), len(directions))), smooth(
            _SKETCH_DIRECTIONS
        )
    rose = Rose(*_with_opposites(directions, losses), fitted=fit.for_kernels())
    return rose, smooth(_SKETCH_DIRECTIONS)


def _depth(physics: Physics, sample: Points, speed: float) -> Callable[[Floats], Floats]:
    """A sample's mean deficit by free speed, over that at the typical speed."""
    sample = sample[np.argsort(np.hypot(*(sample - sample[0]).T))[:30]]
    speeds = np.append(np.arange(1, 40, 0.5).clip(max=physics.turbine.power.cut_out), speed)
    waked = physics.waked(sample, np.arange(0.0, 360, 7), speeds[None, None])[0]
    deficits = 1 - waked.mean(axis=(0, 1)) / speeds + 1e-12
    return lambda free: np.interp(free, speeds[:-1], deficits[:-1] / deficits[-1])


def _free_speeds(physics: Physics, spots: Points) -> tuple[Floats, Floats]:
    """With their shares, indexed [sector, spot, case]."""
    speeds, speed_ups, shares = physics.climate.cases(spots, physics.turbine.power.cut_out)
    return speed_ups[..., None] * speeds * (1 - 1e-12), shares  # cut-out is no reason to wake


def _losses(
    physics: Physics, spots: Points, deficits: Floats, depth: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """The directions, and each one's share of the yield that is lost at these deficits, from 0 up.

    `depth` scales them by the free speed.
    """
    (free, shares), power = _free_speeds(physics, spots), physics.turbine.power
    depths = depth(free)
    powers = np.column_stack(
        [(shares * power(free * (1 - each * depths))).sum(axis=(1, 2)) for each in deficits]
    )
    directions, sector, part = physics.climate.rose()
    return directions, part[:, None] * (powers[:, :1] - powers)[sector] / powers[:, 0].sum()


def _fewer(directions: Floats, losses: Floats, count: int) -> tuple[Floats, Floats]:
    coarse = np.linspace(0.0, 360.0, count, endpoint=False)
    return coarse, nearness(directions, coarse).T @ losses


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


def _yields(plane: Plane, physics: Physics, spots: Points) -> Raster:
    low, high = plane.ground.spots.min(axis=0), plane.ground.spots.max(axis=0)
    box, nodes = plane.origin + plane.unit * np.array([low, high]), _YIELD_NODES
    if physics.neighbours:
        pairs = len(physics.neighbour_points) * len(physics.climate.rose()[0])
        nodes = min(max(round(math.sqrt(_PROBE_PAIRS / pairs)), _FEWEST_PROBES), _MOST_PROBES)
    grid = nodes_over(box, nodes, nodes)
    yields = np.array([physics.gross(row) for row in grid]) / lone_yield(plane, physics)
    if physics.neighbours:
        yields *= 1 - _lost_to_neighbours(physics, spots, grid.reshape(-1, 2)).reshape(nodes, nodes)
    return Raster(yields, low, high)


def _roses(plane: Plane, physics: Physics, spots: Points) -> list[Raster]:
    """For each sector, what a deficit costs at each place, over what the site's curves say."""
    if not physics.climate.varies:
        return []
    directions, sector, part = physics.climate.rose()
    gathered = np.zeros((SECTORS, sector.max() + 1))
    np.add.at(gathered, (sector_of(directions), sector), part)

    def costs(points: Points) -> Floats:
        (free, shares), power = _free_speeds(physics, points), physics.turbine.power
        return np.asarray(
            gathered @ (shares * (power(free) - power(0.9 * free)).clip(min=0)).sum(axis=2)
        )

    box = np.array([plane.ground.spots.min(axis=0), plane.ground.spots.max(axis=0)])
    local = np.stack(
        [costs(row) for row in plane.to_world(nodes_over(box, _ROSE_NODES, _ROSE_NODES))], axis=1
    )
    usual = costs(spots).mean(axis=1).clip(min=1e-12)
    return [Raster(each / mean, box[0], box[1]) for each, mean in zip(local, usual, strict=True)]


def _lost_to_neighbours(physics: Physics, spots: Points, probes: Points) -> Floats:
    """The share of its yield that a lone turbine loses at each probe."""
    own, speed = replace(physics, neighbours=()), typical_speed(physics, spots)
    pair = spots[0] + physics.turbine.diameter * np.array([[0.0, 0.0], [0.0, 10.0]])
    directions, losses = _losses(own, spots, _ROOTS, _depth(own, pair, speed))
    shear = np.broadcast_to(physics.shear(0), len(physics.neighbour_points))
    free = speed * np.append(shear, np.ones(len(probes)))[None, :, None]
    speeds = physics.waked(no_points(), directions, free, probes)[0][:, -len(probes) :, 0]
    each = zip(1 - speeds / speed, losses, strict=True)
    return np.asarray(np.sum([np.interp(deficit, _ROOTS, loss) for deficit, loss in each], axis=0))
