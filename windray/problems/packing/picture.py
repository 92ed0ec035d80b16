"""The picture of a packing."""

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from windray.core.arrays import Points
from windray.problems.drawing import FIXED_COLOUR, LOSS_COLOUR, NEW_COLOUR, draw_region
from windray.problems.packing.model import PackingProblem


def draw(packing: PackingProblem, layout: Points) -> Figure:
    figure, constraints = Figure(figsize=(7.5, 7), layout="constrained"), packing.constraints
    axes, radii = figure.subplots(), packing.radii[: len(layout)]
    draw_region(axes, constraints.region)
    overlaps = constraints.overlaps(layout, radii)
    pressed = overlaps.any(axis=1) | overlaps[:, len(constraints.fixed) :].any(axis=0)
    points, sizes = (
        np.vstack([layout, constraints.fixed]),
        np.concatenate([radii, constraints.fixed_radii]),
    )
    colours = [LOSS_COLOUR if each else NEW_COLOUR for each in np.ravel(pressed)] + [
        FIXED_COLOUR
    ] * len(constraints.fixed)
    discs = [Circle(point, size) for point, size in zip(points, sizes, strict=True)]
    axes.add_collection(PatchCollection(discs, facecolors=colours, edgecolors="black", alpha=0.5))
    axes.plot(*points.T, "k.", markersize=3)
    title = f"{len(layout)} new turbines fit"
    if overlaps.any():
        title = f"INFEASIBLE: {len(layout)} new turbines overlap by {overlaps.sum():.6g} (orange)"
    axes.set_title(title + "; fixed ones are grey" * bool(len(constraints.fixed)), fontsize=10)
    return figure
