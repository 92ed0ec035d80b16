"""How long does a long time series take to read, and how much memory?

    python benchmarks/long_series.py

Each figure is for a whole `windray evaluate`. The baseline is NumPy's own reader on the same two
columns, which knows nothing of units, gaps or dialects.
"""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TURBINE = Path(__file__).resolve().parents[1] / "examples/site/turbine.csv"
RECORDS_A_YEAR = 52_560
BASELINE = (
    "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1, usecols=(1, 2))"
)


def write_series(path: Path, years: int, heights: int) -> None:
    """Each height has a speed, a direction and three statistics, as a mast's logger writes them."""
    kinds = ("ws", "wd", "ws_std", "ws_max", "wd_std")[: 5 if heights > 1 else 2]
    titles = [f"{kind}_{100 - 15 * level}m" for level in range(heights) for kind in kinds]
    rng = np.random.default_rng(0)
    values = rng.weibull(2, (RECORDS_A_YEAR, len(titles))) * 9
    values[:, 1::5] = rng.uniform(0, 360, (RECORDS_A_YEAR, heights))
    rows = [",".join(f"{value:.2f}" for value in row) for row in values.tolist()]
    steps = np.arange(RECORDS_A_YEAR) * np.timedelta64(10, "m")
    with gzip.open(path, "wt", 1) if path.suffix == ".gz" else path.open("w") as file:
        file.write(",".join(["time", *titles]) + "\n")
        for year in range(years):
            times = (np.datetime64(f"{2025 - years + year}-01-01T00:00") + steps).astype(str)
            file.write("".join(f"{when},{row}\n" for when, row in zip(times, rows, strict=True)))


def measure(*words: object) -> tuple[float, float, int]:
    """Seconds, peak GB and exit status."""
    began = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    return time.monotonic() - began, usage.ru_maxrss * 1024 / 1e9, os.waitstatus_to_exitcode(status)


def main() -> None:
    for years, heights, name in (
        (20, 1, "s.csv"),
        (20, 5, "s.csv"),
        (20, 5, "s.csv.gz"),
        (200, 1, "s.csv"),
        (200, 5, "s.csv"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            series, site = Path(folder, name), Path(folder, "site.yaml")
            write_series(series, years, heights)
            site.write_text(
                f"turbine: {{curve: '{TURBINE}', diameter: 160, hub_height: 100}}\n"
                f"wind: {name}\nexisting: [[0, 0]]\n"
            )
            seconds, memory, status = measure("-m", "windray", "evaluate", site)
            outcome = (
                "refused"
                if status
                else f"{seconds / measure('-c', BASELINE, series)[0]:.1f} times the baseline"
            )
            size = f"{years} years, {heights} heights, {series.stat().st_size / 1e6:,.0f} MB"
            print(f"{name}, {size}: {seconds:.1f} s, {memory:.2f} GB, {outcome}", flush=True)


if __name__ == "__main__":
    main()
