"""The parameters of each kernel in kernels/grid/entry.cu and kernels/plane/entry.cu.

CuPy checks no argument, so a mismatch here would be silent garbage. The tests compare every name
and type with the compiled source.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from windray.devices.structs import (
    ANNEAL_SETTINGS,
    BEAM_SETTINGS,
    DECOMPOSITION,
    DOUBLE,
    FLOAT,
    INT,
    ROWS,
    TABU_SETTINGS,
    WORD,
)

TEAM_WIDTH = 32
TEAMS_PER_BLOCK = 4


class Pointer(NamedTuple):
    """A device array of these elements."""

    element: np.dtype[Any]


Parameter: TypeAlias = np.dtype[Any] | Pointer


# Each takes a PLANE, a BATCH and a BATCH_SETTINGS, on the CPU too.
PLANE_KERNELS = ("anneal_batch", "repair_batch", "propose_batch", "relax_batch")

# Those of kernels/les/entry.cu. The first four take a SIMULATION and a step, and make one step.
LES = "les"
LES_KERNELS = (
    *("update_cells", "load_markers", "control_rotors", "spread_forces"),
    *("sample_rows", "fill_rows"),
)

_INTS, _FLOATS, _DOUBLES = Pointer(INT), Pointer(FLOAT), Pointer(DOUBLE)

# Every kernel for a grid takes `memory`, a FARM_MEMORY, first.
KERNELS: dict[str, dict[str, Parameter]] = {
    "arrange_cells": {"cells": _INTS, "size": INT},
    "sum_power": {"total": _DOUBLES},
    "prune_farm": {"most": INT},
    "morph_strip": {"strip": ROWS, "cells": _INTS, "size": INT, "price": FLOAT, "values": _DOUBLES},
    "gather_strips": {"decomposition": DECOMPOSITION, "cells": _INTS},
    "add_peaks": {"strip": ROWS, "least_share": FLOAT, "gains": _FLOATS, "columns": _INTS},
    "measure_loads": {"teams": INT},
    "map_gains": {
        "strip": ROWS,
        "stride": INT,
        "teams": INT,
        "seed": WORD,
        "gains": _FLOATS,
        "columns": _INTS,
    },
    "anneal_strips": {
        "decomposition": DECOMPOSITION,
        "settings": ANNEAL_SETTINGS,
        "proposals": _INTS,
        "kinds": INT,
        "price": FLOAT,
        "states": _INTS,
    },
    "tabu_strips": {"decomposition": DECOMPOSITION, "settings": TABU_SETTINGS},
    "beam_strips": {"decomposition": DECOMPOSITION, "settings": BEAM_SETTINGS},
    "refill_strips": {"decomposition": DECOMPOSITION, "first_stride": INT},
}
