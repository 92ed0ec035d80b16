"""Sheared lattices to start from. Good layouts are often lattices whose rows dodge the wind, and
moving single turbines never turns one lattice into another.

A lattice is six genes from 0 to 1: angle, aspect, shear, density and two offsets. Its nodes that
lie deepest in the region are taken, and those outside are then moved onto the outline. In wind, a
seventh gene may first line the outline more densely, since turbines there are waked least.
"""

import functools
import itertools
import math

import numpy as np

from windray.core.arrays import Floats, Points, no_points
from windray.core.plane import Plane, PlaneRegion
from windray.devices.plane import VACANT, Layouts, Population
from windray.search.plane.operators import Operators
from windray.search.task import Budget

_GENES, _LINING = 7, 6  # their number, and the place of the last
_CORNER = math.radians(30)  # a turn of the outline that gets a turbine of its own
_SPOTS_PER_TURBINE = 12  # the nodes that are tried are those nearest to so many spots
_HEXAGONAL = math.sqrt(3) / 2
# The greatest aspect, the range of shear, and the least and greatest area of a cell.
_IN_WIND, _PACKED = (5.0, 1.0, 0.9, 2.0), (1.15, 0.1, 0.85, 1.25)
_TURBINES_AT_ONCE = 600
_RANDOM_SHARE, _BREEDING_SHARE = 0.35, 0.65  # of the time; finalists are settled in the rest
_PARENTS, _FINALISTS = 24, 200
_MUTATIONS = np.array([0.01, 0.03, 0.05, 0.05, 0.2, 0.2, 0.05])


def choose_lattice(operators: Operators, budget: Budget) -> Population:
    """Draws lattices, breeds from the best, and then settles as many as there is time for."""
    rng, width = operators.rng, operators.kernels.width
    batch = max(
        width, _TURBINES_AT_ONCE * 16 // (operators.count * max(operators.kernels.directions, 16))
    )
    kept = operators.repair(lay(operators, genes := rng.random((batch, _GENES))))
    while budget.progress() < _BREEDING_SHARE:
        new = rng.random((batch, _GENES))
        if budget.progress() > _RANDOM_SHARE:
            parents = genes[rng.integers(min(_PARENTS, len(genes)), size=batch)]
            new = (parents + _MUTATIONS * rng.random((batch, 1)) * rng.normal(size=new.shape)) % 1
        kept = kept.joined(operators.repair(lay(operators, new)))
        order = np.argsort(-kept.values)[: max(_FINALISTS, width)]
        kept, genes = (
            Population(kept.layouts[order], kept.values[order]),
            np.vstack([genes, new])[order],
        )
    kept = kept.best(len(kept.values))
    best = kept.best()
    for first in range(0, len(kept.values), width):
        if budget.over():
            break
        best = best.joined(operators.quench(kept.layouts[first : first + width], budget)).best()
    return best


def packed_lattices(operators: Operators) -> Layouts:
    """Nearly hexagonal ones, mostly along an edge: one for each team of the device."""
    rng, rings = operators.rng, operators.plane.ground.rings
    genes = rng.random((operators.kernels.width, _GENES))
    if rings:
        dx, dy = np.vstack([np.diff(ring, axis=0) for ring in rings]).T
        edges = rng.choice(len(dx), len(genes), p=np.hypot(dx, dy) / np.hypot(dx, dy).sum())
        aligned = np.arctan2(dy, dx)[edges] / np.pi
        genes[:, 0] = np.where(rng.random(len(genes)) < 0.7, aligned, genes[:, 0])
    return lay(operators, genes)[:, rng.permutation(operators.count)]


def lay(operators: Operators, genes: Floats) -> Layouts:
    plane, count = operators.plane, operators.count
    layouts = np.full((len(genes), count, 2), VACANT, np.float32)
    for layout, own in zip(layouts, genes, strict=True):
        lining = _lining(plane, count, own)
        nodes = _nodes(plane, count, own, len(lining))
        deepest = np.argsort(-plane.ground.depth.near(nodes))[: count - len(lining)]
        layout[: len(lining) + len(deepest)] = np.vstack([lining, nodes[deepest]])
    return layouts


def _lining(plane: Plane, count: int, genes: Floats) -> Points:
    """Evenly between the corners of the outline, or nothing for half of all lattices."""
    if plane.is_packing or genes[_LINING] < 0.5:
        return no_points()
    pitch = plane.pitch(count)
    least = max(2.001 * float(plane.radii[0]), pitch / 2)
    step, points = least + (2 * genes[_LINING] - 1) * max(1.1 * pitch - least, 0), [no_points()]
    for line, distances in _stretches(plane.ground):
        parts = min(round(distances[-1] / step), int(distances[-1] / least))
        at = np.arange(parts) * distances[-1] / max(parts, 1)
        points.append(np.column_stack([np.interp(at, distances, each) for each in line.T]))
    return np.vstack(points)[:count]


@functools.lru_cache(maxsize=4)
def _stretches(ground: PlaneRegion) -> list[tuple[Points, Floats]]:
    """The outer outlines from corner to corner, each with the distances along it."""
    import shapely  # a contest run does without it

    angles = np.linspace(0, math.tau, 181)
    rings = (
        [ground.circle * np.column_stack([np.cos(angles), np.sin(angles)])]
        if ground.circle
        else ground.rings
    )
    areas, lines = [shapely.Polygon(each) for each in rings], []
    for ring, area in zip(rings, areas, strict=True):
        if any(other is not area and other.contains(area) for other in areas):
            continue
        ways = np.diff(ring[:, 0] + 1j * ring[:, 1])
        corners = np.flatnonzero(
            np.abs(np.angle(ways * np.roll(ways, 1).conj())) > _CORNER
        ).tolist() or [0]
        twice = np.vstack([ring[:-1], ring])
        lines += [
            twice[a : b + 1] for a, b in itertools.pairwise([*corners, corners[0] + len(ways)])
        ]
    return [(each, np.append(0, np.hypot(*np.diff(each, axis=0).T).cumsum())) for each in lines]


def _nodes(plane: Plane, count: int, genes: Floats, lined: int) -> Floats:
    most_aspect, shears, least_area, most_area = _PACKED if plane.is_packing else _IN_WIND
    angle, aspect, shear, density = genes[:4].tolist()
    height = _HEXAGONAL * most_aspect ** (2 * aspect - 1 if plane.is_packing else aspect)
    area = plane.ground.area / count * (least_area + density * (most_area - least_area))
    if lined:  # the nodes then fill what lies half a cell inside the outline
        outline, rest = (
            sum(distances[-1] for _, distances in _stretches(plane.ground)),
            max(count - lined, 1),
        )
        side = (math.sqrt(outline**2 / 4 + 4 * rest * plane.ground.area) - outline / 2) / (2 * rest)
        area = side**2 * (0.9 + 0.35 * density)
    cos, sin = math.cos(math.pi * angle), math.sin(math.pi * angle)
    cell = np.array([[1, 0], [0.5 + shears * (shear - 0.5), height]]) * math.sqrt(area / height)
    basis = cell @ np.array([[cos, sin], [-sin, cos]])
    if plane.is_packing:
        basis = plane.ellipse.stretched(basis) / math.sqrt(plane.ellipse.elongation)
    spots = plane.ground.spots[: _SPOTS_PER_TURBINE * count]
    indices = np.rint(spots @ np.linalg.inv(basis) - genes[4:6]).astype(np.int32)
    distinct = np.unique(indices.view(np.int64)).view(np.int32).reshape(-1, 2)
    return np.asarray((distinct + genes[4:6]) @ basis)
