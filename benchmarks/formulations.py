"""Times the search on the published lattices and packings, and against SCIP on a tight plot.

    python benchmarks/formulations.py --scip-seconds 600

It needs the benchmarks extra. Times run from the call to the answer, in this process, over several
seeds. Run nothing else meanwhile.
"""

import argparse
import itertools
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pyscipopt
import records
import shapely
import yaml

import windray

SEEDS = range(10)
LATTICES = (
    *((3, 10, 20, "speed"), (3, 10, 20, "power"), (5, 5, 10, "speed"), (5, 5, 10, "power")),
    *((5, 5, 12, "speed"), (10, 10, 20, "speed"), (10, 10, 30, "power")),
)
# The largest known radii of equal discs in the unit square, from Packomania.
RADII = {10: 0.148204322565, 20: 0.111382347512, 30: 0.091671057985, 39: 0.081367527046}
PLOT = Path(__file__).resolve().parents[1] / "examples" / "packing.yaml"
PLOT_COUNT = 29  # the most that windray fits there


def time_to_optimum(name: str, document: dict[str, Any]) -> float:
    records.OUT.mkdir(exist_ok=True)
    (path := records.OUT / "formulation.yaml").write_text(yaml.safe_dump(document))
    problem = windray.read_site(path)
    found = [windray.solve([problem], time_limit=60, seed=seed).solutions[0] for seed in SEEDS]
    seconds = [each.elapsed if each.optimal else np.inf for each in found]
    print(
        f"{name}: {min(each.power for each in found):.6f}, optimal after a median of "
        f"{median(seconds):.3f} s and at most {max(seconds):.3f} s",
        flush=True,
    )
    return median(seconds)


def scip(plot: dict[str, Any], seconds: float) -> tuple[float, float]:
    """The published model, on a convex plot. Returns the time taken and the overlap left.

    Lengths are in radii and distances are squared, both of which suit SCIP.
    """
    radius, model = plot["radius"], pyscipopt.Model()
    polygon = shapely.orient_polygons(shapely.Polygon(plot["boundary"]))
    outline, fixed = shapely.get_coordinates(polygon) / radius, np.divide(plot["existing"], radius)
    bounds = list(zip(outline.min(axis=0), outline.max(axis=0), strict=True))
    discs = [[model.addVar(lb=low, ub=high) for low, high in bounds] for _ in range(plot["count"])]
    for (x, y), (corner, end) in itertools.product(discs, itertools.pairwise(outline)):
        dx, dy = (end - corner) / np.hypot(*(end - corner))
        model.addCons(dx * (y - corner[1]) - dy * (x - corner[0]) >= 1)
    overlaps = []
    for (x, y), (other_x, other_y) in itertools.combinations(discs + fixed.tolist(), 2):
        overlaps.append(model.addVar(lb=0, ub=2))
        model.addCons((x - other_x) ** 2 + (y - other_y) ** 2 >= (2 - overlaps[-1]) ** 2)
    model.setObjective(pyscipopt.quicksum(overlaps))
    model.setParams({"limits/time": seconds, "limits/primal": 1e-5, "display/verblevel": 0})
    began = time.monotonic()
    model.optimize()
    return time.monotonic() - began, radius * float(model.getPrimalbound())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scip-seconds", type=float, default=600)
    arguments = parser.parse_args()

    for lattice in LATTICES:
        keys = dict(zip(("rows", "columns", "count", "objective"), lattice, strict=True))
        time_to_optimum("{} x {}, {} turbines, {}".format(*lattice), {"kind": "lattice", **keys})
    for count, radius in RADII.items():
        square = {"kind": "packing", "boundary": [[0, 0], [1, 0], [1, 1], [0, 1]]}
        time_to_optimum(f"{count} discs", square | {"radius": radius * (1 - 1e-5), "count": count})
    plot = yaml.safe_load(PLOT.read_text()) | {"count": PLOT_COUNT}
    ours = time_to_optimum(f"{PLOT_COUNT} turbines on the nine-sided plot", plot)
    theirs, overlap = scip(plot, arguments.scip_seconds)
    print(
        f"SCIP: an overlap of {overlap:.4g} after {theirs:.1f} s, {theirs / ours:.0f} times as long"
    )


if __name__ == "__main__":
    main()
