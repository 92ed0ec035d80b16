"""A simulation's fields as NetCDF; docs/result-formats.md has the format."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windray.core.errors import import_extra
from windray.flow.les.record import Outcome, frame_stride, section_row
from windray.flow.terrain.mesh import axes_of

VERSION = 1
_FIELDS = (
    ("u", "m s-1", "mean velocity downwind"),
    ("v", "m s-1", "mean velocity to the left"),
    ("w", "m s-1", "mean velocity upwards"),
    ("turbulence", "1", "streamwise standard deviation over the free speed"),
)


def write_fields(path: Path, outcome: Outcome) -> None:
    """By way of memory, since the library would take some names of files for addresses."""
    case, box, record = outcome.case, outcome.case.box, outcome.record
    dataset = import_extra("netCDF4", path).Dataset("memory", "w", memory=0)
    dataset.setncatts(
        {"version": VERSION, "case": case.digest(), "direction": float(box.direction)}
        | {"speed": case.wind.speed, "hub_height": case.turbine.hub_height}
        | {"section_y": box.centres(box.ny)[section_row(case)], "sponge": box.sponge * box.cell}
    )

    def add(
        name: str, axes: str, values: NDArray[Any], units: str, meaning: str, kind: str = "f4"
    ) -> None:
        for axis, size in zip(axes.split(), values.shape, strict=True):
            if axis not in dataset.dimensions:
                dataset.createDimension(axis, size)
        variable = dataset.createVariable(name, kind, axes.split(), compression="zlib")
        variable.units, variable.long_name, variable[:] = units, meaning, values.astype(kind)

    x, y, stride = box.centres(box.nx), box.centres(box.ny), frame_stride(case)
    add("x", "x", x, "m", "downwind of the inlet")
    add("y", "y", y, "m", "to the left, looking downwind")
    add("z", "z", box.centres(box.nz), "m", "above the ground")
    on_map = np.stack(np.meshgrid(x, y), -1) @ axes_of(box.direction) + box.origin
    add("easting", "y x", on_map[..., 0], "m", "in the site's coordinates", "f8")
    add("northing", "y x", on_map[..., 1], "m", "in the site's coordinates", "f8")
    planes = zip(_FIELDS, outcome.at_hub_height(), outcome.section(), strict=True)
    for (name, units, meaning), level, upright in planes:
        add(name, "y x", level, units, f"{meaning}, at hub height")
        add(f"section_{name}", "z x", upright, units, f"{meaning}, at section_y")
    add("last_speed", "y x", record.last_speed, "m s-1", "speed at hub height in the last step")
    add("time", "time", outcome.frame_seconds * np.arange(len(record.frames)), "s", "of a frame")
    add("frame_x", "frame_x", x[::stride], "m", "x of a frame's cells")
    add("frame_y", "frame_y", y[::stride], "m", "y of a frame's cells")
    add("frames", "time frame_y frame_x", record.frames, "m s-1", "speed at hub height")
    hubs = box.cell * box.in_cells(case.points)
    sizes = [(e.turbine.diameter, e.turbine.hub_height) for e in case.groups for _ in e.points]
    for name, values in zip(("x", "y", "diameter", "z"), np.hstack([hubs, sizes]).T, strict=True):
        add(f"turbine_{name}", "turbine", values, "m", f"a rotor's {name}")
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(dataset.close())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_fields(path: Path, case: str) -> dict[str, Any] | None:
    """Its variables and attributes, or nothing if the file is gone or holds another case."""
    try:
        with import_extra("netCDF4", path).Dataset("memory", memory=path.read_bytes()) as dataset:
            found = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
            if (found.get("version"), found.get("case")) != (VERSION, case):
                return None
            return found | {name: np.asarray(each[:]) for name, each in dataset.variables.items()}
    except (OSError, RuntimeError):
        return None
