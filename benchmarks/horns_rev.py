"""Horns Rev 1 beside other tools: one evaluation against PyWake, and a search against FLORIS.

    python benchmarks/horns_rev.py --ours 60 --theirs 600

It needs the benchmarks extra, and takes the site from PyWake's example data. Run nothing else
meanwhile.
"""

import argparse
import contextlib
import io
import time
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
import records
import shapely
from floris import FlorisModel, WindRose
from floris.optimization.layout_optimization.layout_optimization_random_search import (
    LayoutOptimizationRandomSearch,
)
from floris.turbine_library import build_cosine_loss_turbine_dict
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

from windray import read_site
from windray.core.arrays import Points
from windray.core.hardware import usable_cores

FOLDER = records.OUT / "horns-rev"
BUILT = np.column_stack([hornsrev1.wt_x, hornsrev1.wt_y]).astype(float)
BOUNDARY = shapely.get_coordinates(shapely.MultiPoint(BUILT).convex_hull)
SPEEDS, WATTS = hornsrev1.power_curve.T
THRUSTS = hornsrev1.ct_curve[:, 1]
DIAMETER, HUB_HEIGHT, SPACING, K = 80, 70, 160, 0.04


def our_site() -> dict[str, Any]:
    FOLDER.mkdir(parents=True, exist_ok=True)
    wind = hornsrev1.Hornsrev1Site().ds.isel(wd=slice(12))
    for name, header, columns in (
        ("v80.csv", "speed,power_w,ct", (SPEEDS, WATTS, THRUSTS)),
        (
            "wind.csv",
            "direction,frequency,a,k",
            (wind.wd, wind.Sector_frequency, wind.Weibull_A, wind.Weibull_k),
        ),
    ):
        np.savetxt(
            FOLDER / name, np.column_stack(columns), delimiter=",", header=header, comments=""
        )
    return {
        "turbine": {"curve": "v80.csv", "diameter": DIAMETER, "hub_height": HUB_HEIGHT},
        "wind": "wind.csv",
        "wake": {"model": "jensen", "k": K, "rotor": "centre"},
        "boundary": BOUNDARY.tolist(),
        "count": len(BUILT),
        "min_spacing": SPACING,
    }


def floris_model() -> tuple[Any, float]:
    """The model, and the share of the year that its rose holds."""
    curves = {"wind_speed": SPEEDS, "power": WATTS / 1000, "thrust_coefficient": THRUSTS}
    settings = FlorisModel.get_defaults()
    settings["solver"]["turbine_grid_points"] = 1
    settings["flow_field"] |= {"wind_shear": 0.0, "reference_wind_height": HUB_HEIGHT}
    settings["farm"]["turbine_type"] = [
        build_cosine_loss_turbine_dict(
            curves, "V80", hub_height=HUB_HEIGHT, rotor_diameter=DIAMETER, ref_tilt=0.0
        )
    ]
    wake = settings["wake"]
    wake["model_strings"] |= {"velocity_model": "jensen", "deflection_model": "jimenez"}
    wake["wake_velocity_parameters"]["jensen"] = {"we": K}
    wake |= {key: False for key in wake if key.startswith("enable_")}
    local = hornsrev1.Hornsrev1Site().local_wind(BUILT[:1, 0], BUILT[:1, 1], [HUB_HEIGHT])
    shares = np.asarray(local.P_ilk)[0]
    rose = WindRose(np.arange(360.0), np.arange(3.0, 26.0), ti_table=0.1, freq_table=shares)
    model = FlorisModel(settings)
    model.set(layout_x=BUILT[:, 0], layout_y=BUILT[:, 1], wind_data=rose)
    return model, float(shares.sum())


def compare_evaluations() -> None:
    deficit = NOJDeficit(k=K, ct2a=ct2a_mom1d, rotorAvgModel=None)
    theirs = PropagateDownwind(hornsrev1.Hornsrev1Site(), hornsrev1.V80(), deficit, SquaredSum())
    ours = read_site(FOLDER / "input.yaml")
    tools: dict[str, Callable[[], float]] = {
        "windray": lambda: ours.power(BUILT),
        "PyWake": lambda: 1000 * theirs.aep(*BUILT.T),
    }
    turns = [[timeit.timeit(tool, number=1) for tool in tools.values()] for _ in range(9)]
    for (name, tool), seconds in zip(
        tools.items(), medians := np.median(turns, axis=0), strict=True
    ):
        print(f"{name}: {tool():,.3f} MWh as built, in {1000 * seconds:.0f} ms")
    print(f"windray evaluates {medians[1] / medians[0]:.1f} times as fast", flush=True)


def compare_searches(our_layout: Points, our_seconds: float, seconds: float) -> None:
    model, total_share = floris_model()

    def judged(layout: Points) -> float:
        """FLORIS scales its rose to a whole year, which is undone here."""
        model.set(layout_x=layout[:, 0], layout_y=layout[:, 1])
        model.run()
        return float(model.get_farm_AEP() / 1e6 * total_share)

    ours, built, began = judged(our_layout), judged(BUILT), time.monotonic()
    with contextlib.redirect_stdout(io.StringIO()):
        _, x, y = LayoutOptimizationRandomSearch(
            floris_model()[0],  # it cannot take one that has run
            [tuple(corner) for corner in BOUNDARY],
            min_dist=SPACING,
            n_individuals=max(usable_cores(), 2),
            seconds_per_iteration=seconds / 10,
            total_optimization_seconds=seconds,
            use_dist_based_init=False,
            random_seed=0,
        ).optimize()
    spent, theirs = time.monotonic() - began, judged(np.column_stack([x, y]))
    print(f"By FLORIS's model, as built: {built:,.0f} MWh")
    print(f"  FLORIS, from there in {spent:.0f} s: {theirs:,.0f} ({theirs / built - 1:+.2%})")
    print(f"  windray, from nothing in {our_seconds:g} s: {ours:,.0f} ({ours / built - 1:+.2%})")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--ours", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--theirs", type=float, default=600, metavar="SECONDS")
    arguments = parser.parse_args()

    records.finish(records.start(our_site(), FOLDER, f"time_limit={arguments.ours}"), FOLDER)
    layout = np.loadtxt(FOLDER / "layout.csv", delimiter=",", skiprows=1)
    compare_searches(layout, arguments.ours, arguments.theirs)
    compare_evaluations()


if __name__ == "__main__":
    main()
