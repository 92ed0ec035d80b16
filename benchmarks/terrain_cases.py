"""The sites on which the flow over terrain is validated, and what was measured there."""

import csv
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import records
import yaml

from windray.core.arrays import Floats
from windray.flow.runner import Runner
from windray.problems.kinds import read_yaml_input
from windray.problems.site.input import SiteInput
from windray.problems.site.terrain.study import FlowStudy

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
ASKERVEIN_MAST, ASKERVEIN_TOP = np.array([74300.0, 20980]), np.array([75387.0, 23735])
WATER = 0.0003  # its roughness at Bolund


class Masts(NamedTuple):
    names: list[str]
    points: Floats
    heights: Floats
    speed_ups: Floats


def study(
    name: str, directions: list[float] | None, box: Floats, hub: float, **keys: Any
) -> FlowStudy:
    """Through a site file, as a user would."""
    (west, south), (east, north) = box.tolist()
    site = {
        "turbine": {
            "curve": str(EXAMPLES / "site" / "turbine.csv"),
            "diameter": 160,
            "hub_height": hub,
        },
        "wind": str(EXAMPLES / "hills" / "mast.csv"),
        "boundary": [[west, south], [east, south], [east, north], [west, north]],
    }
    (path := folder() / f"{name}.yaml").write_text(yaml.safe_dump(site | keys))
    source = read_yaml_input(path, with_flow=False)
    assert isinstance(source, SiteInput)
    return source.flow_study(
        Runner(say=lambda line: print(f"  {line}", flush=True)), directions, None
    )


def folder() -> Path:
    (own := records.OUT / "terrain").mkdir(parents=True, exist_ok=True)
    return own


def surfer(name: str, values: Floats, box: Floats) -> str:
    (west, south), (east, north) = box
    head = (
        f"DSAA\n{values.shape[1]} {len(values)}\n{west} {east}\n{south} {north}\n{values.min()} "
        f"{values.max()}"
    )
    np.savetxt(folder() / name, values, "%.5g", header=head, comments="")
    return name


def askervein(data: Path, cells: int | None = None) -> tuple[FlowStudy, Masts]:
    with (data / "askervein" / "masts_210.csv").open() as file:
        rows = list(csv.DictReader(file))
    table = np.array(
        [[each[key] for key in ("x", "y", "height", "speed_up")] for each in rows], float
    )
    masts = Masts([each["mast"] for each in rows], table[:, :2], table[:, 2], table[:, 3])
    box = np.array([masts.points.min(axis=0), masts.points.max(axis=0)])
    terrain = {
        "elevation": str(data / "askervein" / "elevation.grd"),
        "roughness": 0.03,
        "cells": cells,
    }
    mast = dict(zip("xy", ASKERVEIN_MAST.tolist(), strict=True)) | {"height": 10}
    return study("askervein", [210], box, 80, terrain=terrain, mast=mast), masts


def bolund(data: Path) -> tuple[FlowStudy, Masts]:
    """The first mast is the reference. The map is widened with water, and keeps every other
    node."""
    with zipfile.ZipFile(data / "bolund" / "Bolund_Orography.zip") as file:
        words = file.read("Bolund.grd").split()
    heights = np.array(words[9:], float).reshape(int(words[2]), -1)[::2, ::2]
    heights = np.pad(heights, 400, constant_values=0.75)
    box = np.array(words[3:7], float).reshape(2, 2).T + np.array([[-200], [200]])
    roughness = surfer("bolund-z0.grd", np.where(heights > 0.751, 0.015, WATER), box)
    lines = (data / "bolund" / "Dir_270.dat").read_text().splitlines()[1:]
    rows = {each[0]: each[1:] for each in map(str.split, lines) if each}
    names = ["M0Z05S", *(f"M{mast}Z{level}S" for level in ("05", "02") for mast in "7638124")]
    table = np.array([rows[each] for each in names], float)
    above = table[:, 4] - table[:, 5]
    speed_ups = table[:, 7] / table[0, 7] / (np.log(above / WATER) / np.log(above[0] / WATER)) - 1
    masts = Masts(names, table[:, 2:4], above, speed_ups)
    target = np.array([masts.points[1:].min(axis=0), masts.points[1:].max(axis=0)])
    mast = {"x": float(table[0, 2]), "y": float(table[0, 3]), "height": float(above[0])}
    terrain = {"elevation": surfer("bolund.grd", heights, box), "roughness": roughness}
    return study("bolund", [270], target, 10, terrain=terrain, mast=mast), masts


def ridge() -> FlowStudy:
    xs = np.linspace(-1500, 1500, 1501)
    heights = np.tile(40 * np.cos(np.pi * xs.clip(-100, 100) / 200) ** 2, (2, 1))
    terrain = {
        "elevation": surfer("ridge.grd", heights, np.array([[-1500, -1500], [1500, 1500]])),
        "roughness": 0.3,
    }
    box = np.array([[-150, -20], [450, 20]])
    return study("ridge", [270], box, 40, terrain=terrain, mast={"x": -150, "y": 0, "height": 40})


def butte(data: Path) -> FlowStudy:
    """Three kilometres square about the summit, with a mast on the plain to its south-west."""
    import rasterio

    with rasterio.open(path := data / "big_butte" / "big_butte.tif") as file:
        top = np.array(file.xy(*np.unravel_index(file.read(1).argmax(), file.shape)))
    mast = dict(zip("xy", (top - 2500).tolist(), strict=True)) | {"height": 60}
    terrain = {"elevation": str(path), "roughness": 0.01}
    return study(
        "butte",
        None,
        top + np.array([[-1500], [1500]]),
        60,
        terrain=terrain,
        mast=mast,
        crs="EPSG:32612",
    )
