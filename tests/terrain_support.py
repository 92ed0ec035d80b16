"""Small sites on invented ground, for tests."""

import numpy as np
from site_support import EXAMPLE

AXIS = np.arange(-3000, 3001, 50.0)
HILLY = {
    "turbine": {"curve": str(EXAMPLE / "turbine.csv"), "diameter": 160, "hub_height": 105},
    "wind": str(EXAMPLE / "wind.csv"),
    "wake": "niayifar",
    "mast": {"x": -900, "y": -700, "height": 105},
    "terrain": {"elevation": "ground.asc", "roughness": 0.03, "cells": 12_000, "directions": 8},
    "boundary": [[-1000, -1000], [1000, -1000], [1000, 1000], [-1000, 1000]],
    "min_spacing": "3D",
    "count": 3,
}


def hill(x, y):
    return 90 * np.exp(-((x - 200) ** 2 + (y - 100) ** 2) / 450**2)


def esri(heights, axis=AXIS):
    rows = np.broadcast_to(heights(*np.meshgrid(axis, axis)), (len(axis), len(axis)))[::-1]
    head = f"ncols {len(axis)}\nnrows {len(axis)}\nxllcenter {axis[0]}\nyllcenter {axis[0]}\n"
    return (
        head
        + f"cellsize {axis[1] - axis[0]}\n"
        + "".join(" ".join(f"{z:.4f}" for z in row) + "\n" for row in rows)
    )


def with_terrain(**keys):
    return HILLY | {"terrain": HILLY["terrain"] | keys}
