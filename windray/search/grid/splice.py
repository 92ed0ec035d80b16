"""Combines two layouts by taking each east-west strip from the one that does better there."""

import numpy as np

from windray.core.arrays import Layout
from windray.devices.farm import Farm, Rows

_LEAST_GAIN = 1e-5  # of the grid's unit; less is rounding


def splice(farm: Farm, donor: Layout, strip: Rows, price: float, seam_cost: float) -> list[int]:
    """Takes the donor's better parts of the strip into the farm, and returns the seams' rows.

    The two must agree outside the strip. Only `seam_cost` of each seam's loss is counted, as the
    caller may heal the rest.
    """
    own = farm.layout()
    # Morphing each layout into the other values every way to cut between them.
    donor_below = farm.morph(strip, donor, price)
    farm.load(donor)
    donor_above = farm.morph(strip, own, price)
    farm.load(own)

    leave, enter = donor_below - donor_below[0], donor_above - donor_above[0]
    seam_loss = np.maximum(-(leave + enter) / 2, 0)
    seam_loss[[0, -1]] = 0
    healed = (1 - seam_cost) * seam_loss
    cuts = best_cuts(
        (enter + healed).tolist(), (leave + healed).tolist(), _LEAST_GAIN * farm.grid.unit
    )
    rows = [strip.begin + cut for cut in cuts]
    for begin, end in zip(rows[::2], rows[1::2], strict=True):
        farm.morph(Rows(begin, end), donor)
    farm.prune(farm.grid.max_count)
    return [row for row in rows if strip.begin < row < strip.end]


def best_cuts(enter: list[float], leave: list[float], least_gain: float) -> tuple[int, ...]:
    """The bounds of the disjoint intervals [i, j) with the largest sum of enter[i] + leave[j]."""
    outside: tuple[float, tuple[int, ...]] = (0.0, ())
    inside: tuple[float, tuple[int, ...]] = (-np.inf, ())
    for i in range(len(enter)):
        if inside[0] + leave[i] > outside[0] + least_gain:
            outside = inside[0] + leave[i], (*inside[1], i)
        if outside[0] + enter[i] > inside[0]:
            inside = outside[0] + enter[i], (*outside[1], i)
    return outside[1]
