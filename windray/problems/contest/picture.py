"""The picture of a contest layout."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from windray.core.arrays import Layout
from windray.problems.contest.model import (
    COLUMNS_PER_ROW,
    ROTOR_RADIUS,
    ContestProblem,
    power_curve,
)

_WAKE_COLUMNS = 25  # drawn no further, since whole wakes would cover everything


def draw(problem: ContestProblem, cells: Layout) -> Figure:
    """The turbines over the wind map, with their near wakes and what each loses to wakes."""
    shape = float(np.clip(problem.height / problem.width, 0.35, 1.3))
    figure = Figure(figsize=(7.5, 5.6 * shape + 0.9), layout="constrained")
    axes = figure.subplots()
    stretch = shape * problem.width / problem.height  # 1 unless the grid is very narrow
    wind = axes.imshow(problem.wind, origin="lower", cmap="Blues", alpha=0.55, aspect=stretch)
    near, far = ROTOR_RADIUS + 0.5, ROTOR_RADIUS + 0.5 + _WAKE_COLUMNS / COLUMNS_PER_ROW
    wake = np.array([(0, -near), (_WAKE_COLUMNS, -far), (_WAKE_COLUMNS, far), (0, near)])
    wakes = PolyCollection(list(cells[:, None] + wake), color="black", alpha=0.06, linewidth=0)
    axes.add_collection(wakes, autolim=False)

    x, y = cells.T
    powers = problem.turbine_powers(cells)
    loss = power_curve(problem.wind[y, x]) - powers
    size = float(np.clip(3600 / max(problem.width, problem.height), 5, 50))
    turbines = axes.scatter(
        x,
        y,
        size,
        loss,
        cmap="YlOrRd",
        vmin=0,
        vmax=max(loss.max(initial=0), 1),
        edgecolors="black",
        linewidths=0.3,
        clip_on=False,
    )
    figure.colorbar(turbines, label="turbine's loss to wakes, kW", shrink=0.8, pad=0.01)
    figure.colorbar(wind, label="wind, m/s", shrink=0.8, pad=0.02)
    axes.set_title(
        f"{powers.sum():,.1f} kW from {len(cells)} of {problem.max_turbines} turbines, "
        f"Dmin {problem.min_distance:g}; wind blows \N{RIGHTWARDS ARROW}",
        fontsize=10,
    )
    return figure
