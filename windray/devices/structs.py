"""The kernels' structs as NumPy types. The tests compare every offset with the compiled source."""

from typing import Any

import numpy as np

INT, FLOAT, DOUBLE = np.dtype(np.int32), np.dtype(np.float32), np.dtype(np.float64)
WORD = np.dtype(np.uint64)  # a seed, or an address inside a struct


def _struct(*runs: tuple[str, np.dtype[Any]]) -> np.dtype[Any]:
    return np.dtype([(name, kind) for names, kind in runs for name in names.split()], align=True)


ROWS = _struct(("begin end", INT))
GRID = _struct(("wind", WORD), ("width height max_count clearance_squared clearance", INT))
FARM_MEMORY = _struct(("grid", GRID), ("capacity", INT), ("ints floats", WORD))
DECOMPOSITION = _struct(
    ("bounds", ROWS),
    ("first height gap strips replicas capacity", INT),
    ("ints_each floats_each farm_ints farm_floats", INT),
    ("ints floats gains seed", WORD),
)
ANNEAL_SETTINGS = _struct(
    ("strip", ROWS), ("steps exact", INT), ("temperature reluctance price_rate slack", FLOAT)
)
ANNEAL_STATE = _struct(("price", FLOAT), ("steps moves_scored", INT))
TABU_SETTINGS = _struct(
    ("strip", ROWS), ("iterations tenure windows half_columns half_rows candidates", INT)
)
BEAM_SETTINGS = _struct(("strip", ROWS), ("width most stride", INT), ("price toll", FLOAT))

RASTER = _struct(
    ("values", WORD), ("columns rows", INT), ("west south columns_per_unit rows_per_unit", FLOAT)
)
FITTED_WAKE = _struct(("width0 width1 width2 dilution0 dilution1 dilution2 reach", FLOAT))
TURBULENT_WAKE = _struct(("ambient thrust start added", FLOAT))
PLANE = _struct(
    ("edges directions spots fixed radii", WORD),
    ("cost wind roses", RASTER),
    ("edge_count direction_count spot_count fixed_count", INT),
    ("circle wall margin long_x long_y spread edge_width blur", FLOAT),
    ("fitted", FITTED_WAKE),
    ("turbulent", TURBULENT_WAKE),
    ("tree_price substation_x substation_y", FLOAT),
)
BATCH = _struct(
    ("points values places ints floats", WORD),
    ("items size teams places_each ints_each floats_each", INT),
    ("seed", WORD),
)
PATTERN = _struct(("kind free_edge", INT), ("origin_x origin_y a_x a_y b_x b_y", FLOAT))
BATCH_SETTINGS = _struct(
    ("steps looks windows slot", INT),
    ("temperature least_radius most_radius far_radius jump_share", FLOAT),
    ("pattern", PATTERN),
)

ROTOR = _struct(("first last curve", INT), ("x y z area", FLOAT))
ROTOR_STATE = _struct(("wind thrust power azimuth rotation", FLOAT))
MEMBER = _struct(("slot rotor", INT), ("weight x y z", FLOAT))
STATION = _struct(("radius width chord twist", FLOAT))
MARKER = _struct(
    ("circulation", np.dtype((FLOAT, 2))), ("downwash speed y z axial tangential", FLOAT)
)
SIMULATION = _struct(
    ("populations rates smagorinsky inflow outflow ground clock patches forces velocities", WORD),
    ("rotors states members curves stations polars smearing markers", WORD),
    ("stride", np.dtype(np.int64)),
    ("nx ny nz pitch is_periodic slots rotor_count member_count", INT),
    ("line_count blade_count station_count", INT),
    ("limiter galilean ground_drag speed outflow_rate control_rate curve_step", FLOAT),
    ("line_width downwash_rate tip_speed_ratio least_rotation most_rotation", FLOAT),
)
