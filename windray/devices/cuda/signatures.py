"""The parameters of each kernel in kernels/cuda/, and the structs passed by value.

CuPy checks no argument, so a mismatch here would be silent garbage. The tests compare every name,
type and offset with the compiled source.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

TEAM_WIDTH = 32
TEAMS_PER_BLOCK = 4

INT, FLOAT, DOUBLE = np.dtype(np.int32), np.dtype(np.float32), np.dtype(np.float64)
WORD = np.dtype(np.uint64)  # a seed, or an address inside a struct


class Pointer(NamedTuple):
    """A device array of these elements."""

    element: np.dtype[Any]


Parameter: TypeAlias = np.dtype[Any] | Pointer


def _struct(*runs: tuple[str, np.dtype[Any]]) -> np.dtype[Any]:
    return np.dtype([(name, kind) for names, kind in runs for name in names.split()], align=True)


ROWS = _struct(("begin end", INT))
GRID = _struct(("wind", WORD), ("width height max_count clearance_squared clearance", INT))
SITE = _struct(("grid", GRID), ("capacity", INT), ("ints floats", WORD))
FAN = _struct(
    ("bounds", ROWS),
    ("first height pitch strips replicas turn capacity", INT),
    ("ints_each floats_each site_ints site_floats", INT),
    ("ints floats gains seed", WORD),
)
ANNEAL_SETTINGS = _struct(
    ("strip", ROWS), ("steps exact", INT), ("temperature reluctance price_rate slack", FLOAT)
)
ANNEAL_STATE = _struct(("price", FLOAT), ("moves_scored", INT))
TABU_SETTINGS = _struct(
    ("strip", ROWS), ("iterations tenure windows half_columns half_rows candidates", INT)
)
BEAM_SETTINGS = _struct(("strip", ROWS), ("width most stride", INT), ("price toll", FLOAT))

RASTER = _struct(
    ("values", WORD), ("columns rows", INT), ("west south columns_per_unit rows_per_unit", FLOAT)
)
PLANE = _struct(
    ("edges directions spots fixed radii", WORD),
    ("wind", RASTER),
    ("edge_count direction_count spot_count fixed_count", INT),
    ("circle wall margin spread edge_width blur", FLOAT),
)
BATCH = _struct(
    ("points values places ints floats", WORD),
    ("items size teams places_each ints_each floats_each", INT),
    ("seed", WORD),
)
EFFORT = _struct(
    ("steps looks windows slot", INT),
    ("temperature least_radius most_radius far_radius jump_share", FLOAT),
)

# Each takes a PLANE, a BATCH and an EFFORT, on the CPU too.
PLANE_KERNELS = ("anneal_batch", "mend_batch", "scout_batch", "relax_batch")

_INTS, _FLOATS, _DOUBLES = Pointer(INT), Pointer(FLOAT), Pointer(DOUBLE)

# Every kernel for a grid takes `site` first.
KERNELS: dict[str, dict[str, Parameter]] = {
    "arrange_cells": {"cells": _INTS, "size": INT},
    "sum_power": {"total": _DOUBLES},
    "prune_farm": {"most": INT},
    "morph_strip": {"strip": ROWS, "cells": _INTS, "size": INT, "price": FLOAT, "values": _DOUBLES},
    "gather_strips": {"fan": FAN, "least_gain": FLOAT, "cells": _INTS},
    "add_peaks": {"strip": ROWS, "least_share": FLOAT, "gains": _FLOATS, "columns": _INTS},
    "measure_loads": {"teams": INT},
    "map_gains": {
        "strip": ROWS,
        "stride": INT,
        "teams": INT,
        "lists": _INTS,
        "list_size": INT,
        "seed": WORD,
        "gains": _FLOATS,
        "columns": _INTS,
    },
    "anneal_strips": {
        "fan": FAN,
        "settings": ANNEAL_SETTINGS,
        "proposals": _INTS,
        "kinds": INT,
        "price": FLOAT,
        "states": _INTS,
    },
    "tabu_strips": {"fan": FAN, "settings": TABU_SETTINGS},
    "beam_strips": {"fan": FAN, "settings": BEAM_SETTINGS},
    "refill_strips": {"fan": FAN, "first_stride": INT},
}
