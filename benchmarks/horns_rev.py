"""Horns Rev 1 beside PyWake: the speed of one evaluation, and the gain over the built farm.

    python benchmarks/horns_rev.py --seconds 120

It needs the benchmarks extra, and takes the site from PyWake's example data. Run nothing else
meanwhile.
"""

import argparse
import timeit

import numpy as np
import records
import shapely
import yaml
from py_wake.examples.data import hornsrev1
from pywake_peer import Case

from windray import read_site

FOLDER = records.OUT / "horns-rev"
BUILT = np.column_stack([hornsrev1.wt_x, hornsrev1.wt_y]).astype(float)
MODELS = ("niayifar", "turbopark", "jensen")


def horns_rev() -> Case:
    wind = hornsrev1.Hornsrev1Site().ds.isel(wd=slice(12))
    speeds, watts = hornsrev1.power_curve.T
    return Case(
        curve=np.column_stack([speeds, watts / 1000, hornsrev1.ct_curve[:, 1]]),
        diameter=80,
        hub_height=70,
        rose=np.column_stack([wind.wd, wind.Sector_frequency, wind.Weibull_A, wind.Weibull_k]),
        turbulence=0.077,
        boundary=shapely.get_coordinates(shapely.MultiPoint(BUILT).convex_hull),
        turbines=len(BUILT),
        spacing=5 * 80,
    )


def compare_evaluations(case: Case, model: str) -> None:
    (path := FOLDER / f"{model}.yaml").write_text(yaml.safe_dump(case.site_file(FOLDER, model)))
    ours, theirs = read_site(path), case.in_pywake(model)
    tools = (lambda: ours.power(BUILT), lambda: 1000 * theirs.aep(*BUILT.T))
    energies = [tool() for tool in tools]
    seconds = np.median([[timeit.timeit(tool, number=1) for tool in tools] for _ in range(3)], 0)
    print(
        f"{model}: windray {energies[0]:,.3f} MWh in {1000 * seconds[0]:.0f} ms, "
        f"PyWake {energies[1]:,.3f} in {1000 * seconds[1]:.0f} ms: "
        f"{seconds[1] / seconds[0]:.1f} times as fast",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=120)
    arguments, case = parser.parse_args(), horns_rev()

    site = case.site_file(FOLDER)
    records.finish(records.start(site, FOLDER, f"time_limit={arguments.seconds}"), FOLDER)
    layout = np.loadtxt(FOLDER / "layout.csv", delimiter=",", skiprows=1)
    for model in MODELS:
        ours, built = (case.judged(each, model) for each in (layout, BUILT))
        print(f"by PyWake's {model} on unseen directions: {ours:,.0f} MWh, {ours / built - 1:+.3%}")
    for model in MODELS:
        compare_evaluations(case, model)


if __name__ == "__main__":
    main()
