"""Writes a layout as a windIO wind farm."""

from typing import Any

import numpy as np
import yaml

from windray.core.arrays import Points
from windray.core.turbine import Cubic, Turbine


def format_farm(turbine: Turbine, layout: Points, existing: Points, crs: str | None) -> str:
    """New turbines first, and then the existing ones."""
    points = np.vstack([layout, existing])
    power, thrust = turbine.power, turbine.thrust
    performance: dict[str, Any]
    if isinstance(power, Cubic):
        names = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed", "rated_power")
        performance = dict(zip(names, (*power[:3], 1000 * power.peak), strict=True))
    else:
        watts, speeds = (1000 * power.values).tolist(), power.speeds.tolist()
        performance = {"power_curve": {"power_values": watts, "power_wind_speeds": speeds}}
    performance["Ct_curve"] = {
        "Ct_values": thrust.values.tolist() if thrust else [8 / 9] * 2,
        "Ct_wind_speeds": thrust.speeds.tolist() if thrust else [0.0, power.cut_out],
    }
    x, y = points.T.tolist()
    names_of = [f"T{i + 1}" for i in range(len(layout))]
    names_of += [f"existing{i + 1}" for i in range(len(existing))]
    coordinates = {"x": x, "y": y} | ({"crs": crs} if crs else {})
    farm = {
        "name": "Layout by windray",
        "layouts": [{"coordinates": coordinates, "turbine_identifiers": names_of}],
        "turbines": {
            "name": turbine.name,
            "performance": performance,
            "hub_height": turbine.hub_height,
            "rotor_diameter": turbine.diameter,
        },
    }
    return yaml.safe_dump(farm, sort_keys=False, default_flow_style=None)
