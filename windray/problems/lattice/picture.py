"""The picture of a lattice's layout."""

import numpy as np
from matplotlib.figure import Figure

from windray.core.arrays import Points
from windray.problems.lattice.model import LatticeProblem


def draw(lattice: LatticeProblem, layout: Points) -> Figure:
    shape = float(np.clip(lattice.rows / lattice.columns, 0.3, 1.2))
    figure = Figure(figsize=(7.5, 6 * shape + 1), layout="constrained")
    axes = figure.subplots()
    size = (250 / max(lattice.rows, lattice.columns, 10)) ** 2
    dots = axes.scatter(
        layout[:, 0], layout[:, 1], size, lattice.speeds(layout), edgecolors="black"
    )
    figure.colorbar(dots, label="speed at the turbine", format="{x:.6g}")
    axes.set(xlim=(-0.5, lattice.columns - 0.5), ylim=(lattice.rows - 0.5, -0.5), axisbelow=True)
    axes.grid(alpha=0.3)
    axes.locator_params(integer=True)
    axes.set(xlabel="column", ylabel="row")
    axes.set_title(
        f"{lattice.objective} {lattice.power(layout):.6f} from {len(layout)} turbines; "
        "wind blows \N{DOWNWARDS ARROW}",
        fontsize=10,
    )
    return figure
