"""Small simulations for tests."""

import numpy as np
from site_support import SITE, write

from windray.core.settings_loader import load_settings
from windray.problems.kinds import read_input

FARM = {"turbine": SITE["turbine"], "wind": SITE["wind"], "wake": "niayifar", "turbulence": 0.08}
DIAMETER = 160
SMALL = {"cells_per_diameter": 4, "upstream": 2, "downstream": 1, "width": 4, "height": 3}
ALIGNED, APART = [(0, 0), (800, 0)], [(0, 0), (800, 320)]


def layout_file(path, points):
    np.savetxt(path, points, "%.3f", ",", header="x,y", comments="")
    return path


def study(folder, *layouts, keys=None, files=None, seed=0, **les):
    source = read_input(write(folder, FARM | (keys or {}), files))
    paths = [layout_file(folder / f"{i}.csv", each) for i, each in enumerate(layouts)]
    return source.simulation_study(paths, load_settings(les=SMALL | les, seed=seed))


def case(folder, layout, **options):
    return study(folder, layout, **options).entries[0].case


def betz_blade(ratio=7.0, lift=1.0, attack=5.0):
    """The files of three blades that, with no drag, slow the wind by a third at every radius."""
    radii = np.linspace(0.15, 1, 18)
    inflow = 2 / 3 * np.arctan(1 / (ratio * radii))
    chords = 8 * np.pi * 80 * radii * (1 - np.cos(inflow)) / (3 * lift)
    rows = zip(80 * radii, chords, np.degrees(inflow) - attack, strict=True)
    slope = 2 * np.pi * np.radians(10)
    return {
        "blade.csv": "radius [m],chord [m],twist [deg],airfoil\n"
        + "".join(f"{r:.4f},{c:.4f},{t:.4f},thin\n" for r, c, t in rows),
        "thin.csv": f"alpha,cl,cd\n-180,0,0\n{attack - 10},{lift - slope},0\n"
        f"{attack + 10},{lift + slope},0\n180,0,0\n",
    }


BLADES = {"sections": "blade.csv", "polars": ".", "tip_speed_ratio": 7}
