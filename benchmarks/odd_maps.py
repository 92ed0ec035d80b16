"""Ten problems unlike any that the generator makes."""

import numpy as np

from windray.problems.contest.model import ContestProblem


def odd_maps(seed: int) -> list[ContestProblem]:
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[0:1:160j, 0:1:220j]
    maps = [
        (np.full(x.shape, 10.0), 5, 1400),  # uniform
        (np.full(x.shape, 14.0), 4, 300),  # uniform, above rated, few turbines
        (rng.uniform(4, 16, x.shape), 4, 2000),  # pure noise
        (6 + 8 * x, 6, 900),  # rising to the east
        (12 - 5 * x + 3 * y, 4.5, 500),  # falling to the east, rising to the north
        (rng.normal(10, 0.5, (6, 900)), 3, 600),  # six rows
        (rng.normal(10, 0.5, (700, 12)), 3.5, 500),  # twelve columns
        (rng.normal(10, 0.3, (60, 90)), 1, 5400),  # Dmin 1
        (rng.uniform(25.5, 31, (100, 140)), 5, 560),  # above cut-out
        (np.where((x * 5.9 // 1 + y * 3.9 // 1) % 2, 27, 8.0), 6, 900),  # calm and storm
    ]
    return [ContestProblem(wind.round(3), spacing, most) for wind, spacing, most in maps]
