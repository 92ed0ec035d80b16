"""Lattices, discs and real sites worked out the slow, plain way. Shares nothing with windray."""

import itertools
import math
from functools import cache

import shapely


def lattice_value(cells, power, decay=0.3):
    return sum(
        (1 - sum(decay ** (y - v) for u, v in cells if u == x and v < y)) ** power for x, y in cells
    )


def lattice_optimum(rows, columns, count, power, decay=0.3):
    """The best of each column by trying all, then a dynamic programme over the columns."""
    column = [
        max(
            lattice_value([(0, row) for row in chosen], power, decay)
            for chosen in itertools.combinations(range(rows), size)
        )
        for size in range(rows + 1)
    ]

    @cache
    def best(left, turbines):
        if not left:
            return -math.inf if turbines else 0.0
        return max(column[n] + best(left - 1, turbines - n) for n in range(min(rows, turbines) + 1))

    return best(columns, count)


def overlap(discs):
    """Of discs given as (x, y, radius)."""
    pairs = itertools.combinations(discs, 2)
    return sum(max(0, a[2] + b[2] - math.dist(a[:2], b[:2])) for a, b in pairs)


def all_inside(shape, discs):
    points = [(shapely.Point(x, y), radius) for x, y, radius in discs]
    return all(shape.covers(p) and shape.boundary.distance(p) >= radius for p, radius in points)


def iea37_power(points, direction, speed, diameter, curve):
    sin, cos, total = math.sin(math.radians(direction)), math.cos(math.radians(direction)), 0.0
    for x, y in points:
        squares = 0.0
        for dx, dy in ((x - u, y - v) for u, v in points):
            if (ahead := -dx * sin - dy * cos) > 0:
                sigma = 0.0324555 * ahead + diameter / math.sqrt(8)
                depth = 1 - math.sqrt(1 - (8 / 9) * diameter**2 / (8 * sigma**2))
                squares += (depth * math.exp(-0.5 * ((dx * cos - dy * sin) / sigma) ** 2)) ** 2
        total += curve(speed * (1 - math.sqrt(squares)))
    return total
