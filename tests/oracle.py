"""The contest's rules in plain loops, straight from their formulas. Shares nothing with windray."""

import itertools
import math


def cells(layout):
    return [(int(x), int(y)) for x, y in layout]


def power(wind, layout):
    total, turbines = 0.0, cells(layout)
    for x, y in turbines:
        squares = 0.0
        for source_x, source_y in turbines:
            radius = 2 + 0.04 * (x - source_x)
            if source_x < x and abs(y - source_y) <= radius:
                arriving = wind[source_y][source_x] * (1 - (1 - math.sqrt(0.2)) * 4 / radius**2)
                squares += (wind[y][x] - arriving) ** 2
        speed = wind[y][x] - math.sqrt(squares)
        if 3 <= speed < 25:
            total += 2000 * min(1, (speed - 3) / 9)
    return total


def apart(problem, a, b):
    return a != b and math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) >= problem.min_distance


def is_valid(problem, layout):
    turbines = cells(layout)
    return (
        len(turbines) <= problem.max_turbines
        and all(0 <= x < problem.width and 0 <= y < problem.height for x, y in turbines)
        and all(apart(problem, a, b) for a, b in itertools.combinations(turbines, 2))
    )


def free_cells(problem, layout):
    every, turbines = itertools.product(range(problem.width), range(problem.height)), cells(layout)
    return [cell for cell in every if all(apart(problem, cell, other) for other in turbines)]


def optimum(problem):
    """The most power of any valid layout, by trying them all."""
    wind = problem.wind.tolist()

    def best(chosen, later):
        record = power(wind, chosen)
        for i, cell in enumerate(later if len(chosen) < problem.max_turbines else ()):
            rest = [other for other in later[i + 1 :] if apart(problem, cell, other)]
            record = max(record, best([*chosen, cell], rest))
        return record

    return best([], free_cells(problem, []))
