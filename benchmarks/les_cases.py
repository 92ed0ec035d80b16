"""The cases that validate_les.py simulates. All but the vortex go through a site file."""

import csv
import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml
from scipy.ndimage import map_coordinates

from windray.core.arrays import Floats, Points
from windray.core.hardware import usable_cores
from windray.core.settings_loader import load_settings
from windray.devices.les import CpuLattice
from windray.flow.les.case import SOUND_SPEED
from windray.flow.les.cases import simulate_cases
from windray.flow.les.fluid import still_box
from windray.flow.les.record import Outcome
from windray.flow.runner import Runner
from windray.problems.kinds import read_input

ALONE = np.zeros((1, 2))
_REYNOLDS, _LAST_TIME = 1600, 12
_WAKE_DIAMETERS = 100  # that the wind goes while a single wake is averaged
_NEAREST_ARC = 4  # diameters


class Result(NamedTuple):
    summary: dict[str, Any]  # of the case, as in simulation.json
    outcome: Outcome


class Arc(NamedTuple):
    case: str
    distance: float  # in diameters
    angles: Floats
    published: Floats
    simulated: Floats


def simulate(site: dict[str, Any], layout: Points, **les: object) -> Result:
    settings = load_settings(les=les)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "wind.csv").write_text("direction,speed,frequency\n270,8,1\n")
        np.savetxt(
            points := Path(scratch, "layout.csv"), layout, "%.3f", ",", header="x,y", comments=""
        )
        whole = {"wind": "wind.csv", "wake": "niayifar", **site}
        (path := Path(scratch, "site.yaml")).write_text(yaml.safe_dump(whole))
        study = read_input(path).simulation_study([points], settings)
    outcomes = simulate_cases(
        [study.entries[0].case], Runner(settings, lambda line: print(" ", line))
    )
    return Result(study.summary(outcomes)["cases"][0], outcomes[0])


def with_thrust(thrust: float, diameter: float, hub_height: float, **les: object) -> Result:
    """One turbine, whose thrust coefficient is the same at every speed."""
    with tempfile.TemporaryDirectory() as scratch:
        rows = (f"{speed},{2e-4 * diameter**2 * speed**3},{thrust}" for speed in range(1, 26))
        (curve := Path(scratch, "curve.csv")).write_text("\n".join(["speed,power_kw,ct", *rows]))
        turbine = {"curve": str(curve), "diameter": diameter, "hub_height": hub_height}
        return simulate({"turbine": turbine}, ALONE, **les)


def v80(data: Path, hub_height: float = 70) -> dict[str, Any]:
    turbine = {"curve": str(data / "hornsrev1/v80.csv"), "diameter": 80, "hub_height": hub_height}
    return {"turbine": turbine, "turbulence": 0.077}


def layout_of(folder: Path) -> Points:
    table = np.genfromtxt(folder / "layout.csv", delimiter=",", names=True)
    return np.column_stack([table["x"], table["y"]])


def taylor_green(cells: int) -> tuple[Floats, Floats]:
    """Times and energies. The vortex is mirrored in z = 0 and z = π, so half its box is enough."""
    speed, unit = 0.1 * SOUND_SPEED, cells / (2 * np.pi)
    lattice = CpuLattice(
        still_box(cells, cells, cells // 2, speed * unit / _REYNOLDS), usable_cores()
    )
    z, y, x = ((each + 0.5) / unit for each in np.indices((cells // 2, cells, cells)))
    pressure = speed**2 * (np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16
    u, v = speed * np.cos(z) * [np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)]
    rows = np.arange(cells * cells // 2)
    lattice.fill(rows, np.stack([3 * pressure, u, v, 0 * u], axis=2).reshape(-1, 4, cells))
    interval = 2 * (pairs := round(0.1 * unit / speed)) * speed / unit
    energies = []
    for _ in (times := np.arange(0, _LAST_TIME + interval, interval)):
        energies.append(1.5 * np.mean(lattice.sample(rows)[:, 1:] ** 2, dtype=float) / speed**2)
        lattice.advance(pairs)
    return times, np.array(energies)


def lone_disc(data: Path, cells: int) -> Result:
    """In uniform wind, in the middle of a box that it blocks by under 1%."""
    box = {"width": 9, "height": 9, "turbulence": 0, "duration": 200}
    return simulate(v80(data, 360), ALONE, cells_per_diameter=cells, **box)


def empty_box() -> Result:
    """As long as for a row of ten, with a rotor that has no thrust to speak of."""
    return with_thrust(1e-4, 80, 70, turbulence=0.077, downstream=66, duration=400)


def single_wakes(data: Path) -> list[Arc]:
    arcs = []
    with (data / "single_wake/cases.csv").open() as file:
        for row in csv.DictReader(file):
            name = row.pop("case")
            speed, thrust, _, turbulence, diameter, hub, unit = map(float, row.values())
            duration = _WAKE_DIAMETERS * diameter / speed
            les = {"speed": speed, "turbulence": turbulence, "duration": duration, "downstream": 8}
            outcome = with_thrust(thrust, diameter, hub, **les).outcome
            speeds, box = outcome.at_hub_height()[0] / speed, outcome.case.box
            for path in sorted((data / "single_wake").glob(f"{name}_LES_*D.dat")):
                if (
                    distance := float(path.stem.split("_")[-1][:-1].replace("p", "."))
                ) >= _NEAREST_ARC:
                    angles, published = np.loadtxt(path)[:, :2].T
                    turns = np.radians(angles)
                    places = box.in_cells(
                        distance * unit * np.column_stack([np.cos(turns), np.sin(turns)])
                    )
                    found = map_coordinates(speeds, places.T[::-1] - 0.5, order=1, mode="grid-wrap")
                    arcs.append(Arc(name, distance, angles, published, found))
    return arcs


def horns_rev_row(data: Path) -> Result:
    return simulate(v80(data), np.arange(10)[:, None] * [560.0, 0])


def horns_rev(data: Path, direction: float) -> Result:
    les = {"direction": direction, "cells_per_diameter": 6, "duration": 600}
    return simulate(v80(data), layout_of(data / "hornsrev1"), **les)


def wieringermeer(data: Path) -> Result:
    folder = data / "wieringermeer_row"
    turbine = {"curve": str(folder / "n80.csv"), "diameter": 80, "hub_height": 80}
    return simulate(
        {"turbine": turbine, "turbulence": 0.12}, layout_of(folder), direction=275, speed=8.35
    )


def nrel_lines(data: Path, cells: int = 32) -> tuple[float, float]:
    """The coefficients of thrust and power. The curve only scales the controller's estimate."""
    folder, box = data / "nrel5mw", {"turbulence": 0, "height": 6, "duration": 20}
    blades = {
        "sections": str(folder / "blade.csv"),
        "polars": str(folder / "polars"),
        "rpm": 9.1552,
    }
    turbine = {"curve": str(data / "hornsrev1/v80.csv"), "diameter": 126, "hub_height": 378}
    summary = simulate(
        {"turbine": turbine, "blades": blades}, ALONE, cells_per_diameter=cells, **box
    ).summary
    kilonewtons = 0.5 * 1.225 * math.pi * 63**2 * 8**2 / 1000
    return summary["thrust_kn"][0] / kilonewtons, summary["power_kw"][0] / (8 * kilonewtons)
