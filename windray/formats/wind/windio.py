"""A windIO energy resource."""

import math
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Turbulence, Weibull, evenly_spaced
from windray.core.errors import InputError
from windray.core.turbine import AIR_DENSITY
from windray.formats import units
from windray.formats.document import REFUSAL, Node
from windray.formats.units import Dimension
from windray.formats.wind.distributions import as_given, binned, sheared
from windray.formats.wind.turbulence import by_whole_speeds
from windray.formats.wording import counted

_KEYS = (
    *("wind_direction", "wind_speed", "time", "probability", "sector_probability"),
    *("weibull_a", "weibull_k", "reference_height", "height", "shear", "density", "operating"),
    "turbulence_intensity",
    # Facts of the atmosphere on which no wake model depends.
    *("z0", "LMO", "k", "epsilon", "stability", "friction_velocity", "fc"),
    *("ABL_height", "lapse_rate", "capping_inversion_thickness", "capping_inversion_strength"),
    *("capping_inversion_height", "potential_temperature", "ground_temperature", "tau_x", "tau_y"),
)


def read_resource(node: Node, hub_height: float) -> Climate:
    """With the resource's own shear applied, if it has one."""
    given = node.only("name", "wind_resource")["wind_resource"].only(*_KEYS, cause=REFUSAL)
    if (operating := given.get("operating")) and not _data(operating).all():
        raise operating.error(f"{REFUSAL}; all turbines always operate")
    if shear := given.get("shear"):
        shear.only("alpha", "h_ref")
    level, height = _level(given, hub_height)
    if "time" in given:
        speeds, directions = (
            _over_time(given[key], unit, level)
            for key, unit in (("wind_speed", units.SPEED), ("wind_direction", units.ANGLE))
        )
        if len(speeds) != len(directions) or (speeds < 0).any():
            raise given["wind_speed"].error("there must be a speed from 0 up for each direction")
        climate = Climate(
            binned(speeds.clip(max=99), directions % 360),
            origin=f"a time series of {counted(len(speeds), 'record')}",
        )
    else:
        climate = _by_direction(given)
    climate = replace(
        climate, height=height, turbulence=_turbulence(given, level), air_density=air_density(node)
    )
    return (
        sheared(climate, given["shear"]["alpha"], hub_height)
        if given.get("shear", "alpha")
        else climate
    )


def mean_turbulence(node: Node) -> tuple[float, bool] | None:
    """The plain mean of the resource's turbulence intensity, and whether that varies."""
    given = node.get("wind_resource", "turbulence_intensity")
    return (
        (float((values := _data(given, units.SHARE)).mean()), bool(np.ptp(values)))
        if given
        else None
    )


def air_density(node: Node) -> float | None:
    """The resource's mean, unless that is the standard one."""
    if not (given := node.get("wind_resource", "density")):
        return None
    if np.allclose(values := _data(given), AIR_DENSITY, atol=0.005):
        return None
    if np.ptp(values):
        given.note("this varies, and its mean is taken")
    return replace(given, value=float(values.mean())).number(0.5, 2)


def _turbulence(given: Node, level: int) -> Turbulence | None:
    """By direction and speed where it is given so, and otherwise averaged."""
    if not (node := given.get("turbulence_intensity")):
        return None
    try:
        if "time" in given and "time" in _dims(node):
            values = _over_time(node, units.SHARE, level)
            return by_whole_speeds(_over_time(given["wind_speed"], units.SPEED, level), values)
        sectors, speeds = (
            _data(given[key], unit, -1) if key in _dims(node) else np.zeros(1)
            for key, unit in (("wind_direction", units.ANGLE), ("wind_speed", units.SPEED))
        )
        values = _over(node, units.SHARE, wind_direction=len(sectors), wind_speed=len(speeds))
        return Turbulence(sectors, np.sort(speeds), values[:, np.argsort(speeds)])
    except InputError as error:  # which matters only to some wake models
        given.context.note(f"{error}; so it is not used as the ambient turbulence")
        return None


def _by_direction(given: Node) -> Climate:
    directions = _data(given["wind_direction"], units.ANGLE, -1)
    if "weibull_a" in given:
        parts = (
            ("sector_probability", units.SHARE),
            ("weibull_a", units.SPEED),
            ("weibull_k", None),
        )
        nodes = np.array(
            [_over(given[key], unit, wind_direction=len(directions)) for key, unit in parts]
        )
        if not (evenly_spaced(directions) and nodes[0].any() and nodes[1:].all()):
            raise given.error("Weibull sectors must go evenly round, with A and k above 0")
        nodes[0] /= nodes[0].sum()
        return Climate(
            Weibull(directions, nodes[None, None]),
            origin=counted(len(directions), "Weibull sector"),
        )
    speeds = _data(given["wind_speed"], units.SPEED, -1, low=0)
    shares = _over(
        given["probability"], units.SHARE, wind_direction=len(directions), wind_speed=len(speeds)
    )
    if sectors := given.get("sector_probability"):
        shares = shares * _over(sectors, units.SHARE, wind_direction=len(directions))[:, None]
    return as_given(given, directions, speeds, shares)


def _level(given: Node, hub_height: float) -> tuple[int, float | None]:
    """Which of a profile's heights is nearest to the hub, and the height of the wind."""
    if "height" in _dims(given.get("wind_speed") or given):
        heights = _data(given["height"], units.LENGTH, -1, low=0)
        level = int(np.abs(heights - hub_height).argmin())
        return level, float(heights[level])
    stated = given.get("shear", "h_ref") or given.get("reference_height") or given.get("height")
    return 0, float(_data(stated, units.LENGTH, 1, low=0.1)[0]) if stated else None


def _over_time(node: Node, dimension: Dimension, level: int) -> Floats:
    if not set(dims := _dims(node)) <= {"time", "height", node.key.rpartition(".")[2]}:
        raise _varying(node)
    values = _data(node, dimension, *[-1] * max(len(dims), 1))
    if "height" in dims and level >= values.shape[dims.index("height")]:
        raise node.error("this has fewer heights than the resource lists")
    return values.take(level, dims.index("height")).ravel() if "height" in dims else values


def _dims(node: Node) -> list[str]:
    return [str(each.value) for each in node["dims"].items()] if "dims" in node else []


def _varying(node: Node) -> InputError:
    return node.error(
        f"data over {', '.join(_dims(node))} cannot be honoured; wind that varies needs a .wrg"
    )


def _data(
    node: Node, dimension: Dimension | None = None, *shape: int, low: float = -math.inf
) -> Floats:
    """windIO has fixed units, but a NetCDF file or a careful author may state others."""
    if not isinstance(node.value, dict):
        return node.array(*shape, low=low)
    stated, factor = (
        node.only("data", "dims", "units", "attrs").get("units") or node.get("attrs", "units"),
        None,
    )
    if (
        stated
        and dimension
        and (factor := dimension.factor_of(str(stated.value))) is None
        and str(stated.value).strip()
    ):
        raise stated.error(
            f"{stated.value!r} is no unit that windray knows; it knows {dimension.advice}"
        )
    return node["data"].array(*shape, low=low) * (factor or 1)


def _over(node: Node, dimension: Dimension | None, **sizes: int) -> Floats:
    """Data over some of these dimensions, as an array over all of them."""
    if not set(dims := _dims(node)) <= set(sizes) or len(set(dims)) < len(dims):
        raise _varying(node)
    data = _data(node, dimension, *([sizes[dim] for dim in dims] or [1]), low=0)
    order = [*dims, *(dim for dim in sizes if dim not in dims)]
    data = data.reshape([sizes[dim] if dim in dims else 1 for dim in order])
    return np.broadcast_to(data.transpose([order.index(d) for d in sizes]), tuple(sizes.values()))
