"""Combines two layouts by taking each east-west strip from the one that does better there."""

from windray.core.arrays import Layout
from windray.devices.cpu.host import best_cuts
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

    cuts = best_cuts(donor_below, donor_above, seam_cost, _LEAST_GAIN * farm.grid.unit)
    rows = [strip.begin + cut for cut in cuts]
    for begin, end in zip(rows[::2], rows[1::2], strict=True):
        farm.morph(Rows(begin, end), donor)
    farm.prune(farm.grid.max_count)
    return [row for row in rows if strip.begin < row < strip.end]
