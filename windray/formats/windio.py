"""A windIO wind farm: its layout as any version spells it, and a layout of ours written as one."""

from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from windray.core.arrays import Points
from windray.core.turbine import Cubic, Turbine
from windray.formats.document import Node


def farm_layout(farm: Node) -> Node | None:
    """Version 2 lists the layouts, version 1 names them, and Ard gives one alone."""
    if not (given := farm.get("layouts")):
        return None
    by_name = isinstance(given.value, dict) and "coordinates" not in given
    layouts = [each for _, each in given.entries()] if by_name else given.items()
    if len(layouts) > 1:
        raise given.error(f"there are {len(layouts)} layouts, but one is needed")
    return next(iter(layouts), None)


def format_farm(
    turbine: Turbine, points: Points, names: Sequence[str], crs: str | None, more: Mapping[str, Any]
) -> str:
    power, thrust = turbine.power, turbine.thrust
    performance: dict[str, Any]
    if isinstance(power, Cubic):
        keys = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed", "rated_power")
        performance = dict(zip(keys, (*power[:3], 1000 * power.peak), strict=True))
    else:
        watts, speeds = (1000 * power.values).tolist(), power.speeds.tolist()
        performance = {"power_curve": {"power_values": watts, "power_wind_speeds": speeds}}
    performance["Ct_curve"] = {
        "Ct_values": thrust.values.tolist() if thrust else [8 / 9] * 2,
        "Ct_wind_speeds": thrust.speeds.tolist() if thrust else [0.0, power.cut_out],
    }
    x, y = points.T.tolist()
    coordinates = {"x": x, "y": y} | ({"crs": crs} if crs else {})
    farm = {
        "name": "Layout by windray",
        "layouts": [{"coordinates": coordinates, "turbine_identifiers": list(names)}],
        "turbines": {
            "name": turbine.name,
            "performance": performance,
            "hub_height": turbine.hub_height,
            "rotor_diameter": turbine.diameter,
        },
    }
    return yaml.safe_dump({**farm, **more}, sort_keys=False, default_flow_style=None)
