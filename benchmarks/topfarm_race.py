"""Two invented sites against TopFarm, which gets ten times windray's CPU time.

    python benchmarks/topfarm_race.py PYTHON --seconds 25

PYTHON is an interpreter that has topfarm==2.7.1 and h5py. Each search has one core, and two run
at a time. PyWake's Niayifar judges both on unseen directions. Run nothing else meanwhile.
"""

import argparse
import os
import pickle
import subprocess
from pathlib import Path

import numpy as np
import records
from pywake_peer import Case

from windray import evaluate

HERE = Path(__file__).resolve().parent
CURVE, ROSE = (
    np.loadtxt(HERE.parent / "examples" / "site" / name, delimiter=",", skiprows=1)
    for name in ("turbine.csv", "wind.csv")
)
VALLEY_SHARES = 3, 4, 9, 16, 8, 3, 2, 4, 13, 24, 10, 4
VALLEY_SCALES = 6, 6.2, 7.4, 8.1, 7.2, 6, 5.8, 6.4, 8.2, 8.8, 7.6, 6.3
CASES = {
    "sea": Case(
        CURVE,
        160,
        105,
        ROSE,
        0.07,
        np.array([[0.0, 0], [5600, -500], [6700, 2800], [3900, 5400], [500, 4200]]),
        36,
        4 * 160,
    ),
    "valley": Case(
        CURVE,
        160,
        105,
        np.column_stack([np.arange(0, 360, 30), VALLEY_SHARES, VALLEY_SCALES, [2.1] * 12]),
        0.12,
        np.array([[0.0, 0], [4600, 0], [4600, 1700], [2100, 1900], [1800, 4100], [0, 3700]]),
        22,
        3 * 160,
    ),
}
_TIMES = 10


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python", metavar="PYTHON")
    parser.add_argument("--seconds", type=float, default=25)
    arguments = parser.parse_args()

    folders = {name: records.OUT / f"topfarm-{name}" for name in CASES}
    # With no Ray and no recorder, the time limit bounds the CPU time.
    settings = (
        f"time_limit={arguments.seconds} cores=1 tracking=none cluster.min_seconds=1e6".split()
    )
    ours = {n: records.start(CASES[n].site_file(f), f, *settings) for n, f in folders.items()}
    theirs = {}
    for name, folder in folders.items():
        records.finish(ours[name], folder)
        (folder / "case.pickle").write_bytes(pickle.dumps(CASES[name]))
        theirs[name] = subprocess.Popen(
            [arguments.python, HERE / "topfarm_search.py", folder, str(_TIMES * arguments.seconds)],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            text=True,
        )
    for name, folder in folders.items():
        spent = theirs[name].communicate()[0].strip().splitlines()[-1]
        layout = np.loadtxt(folder / "layout.csv", delimiter=",", skiprows=1)
        rival = np.loadtxt(folder / "topfarm.csv", delimiter=",")
        mine, other = (CASES[name].judged(each) for each in (layout, rival))
        print(f"{name}: windray {mine:,.0f} MWh, TopFarm {other:,.0f}: {mine / other - 1:+.3%}")
        print(
            f"  TopFarm took {spent}; {evaluate(folder / 'input.yaml', rival)['faults'] or 'valid'}"
        )


if __name__ == "__main__":
    main()
