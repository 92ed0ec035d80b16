"""A site's `wind`: which reader a file needs, and the climates that are written in YAML."""

from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Histogram, Weibull
from windray.formats import wasp
from windray.formats.document import Node
from windray.formats.turbines import AIR_DENSITY
from windray.formats.wind_tables import binned, evenly_spaced, read_wind_table

_WASP = {".tab": wasp.read_tab, ".mwt": wasp.read_mwt, ".wrg": wasp.read_wrg}
_FEW_DIRECTIONS = 72
_WINDIO_KEYS = (
    *("wind_direction", "wind_speed", "time", "probability", "sector_probability"),
    *("weibull_a", "weibull_k", "reference_height", "height", "shear", "density"),
    # Facts of the atmosphere on which neither wake model depends.
    *("turbulence_intensity", "z0", "LMO", "k", "epsilon", "stability", "friction_velocity", "fc"),
    *("ABL_height", "lapse_rate", "capping_inversion_thickness", "capping_inversion_strength"),
    *("capping_inversion_height", "potential_temperature", "ground_temperature", "tau_x", "tau_y"),
)


def read_climate(node: Node, hub_height: float) -> Climate:
    if "wind_resource" in node:
        return from_windio(node, hub_height)
    detailed = isinstance(node.value, dict)
    if detailed:
        node.only("file", "directions", "height", "shear", "speed", "direction")
    climate = _from_file(node["file"] if detailed else node, node, hub_height)
    if directions := node.get("directions"):
        if not evenly_spaced(sectors := climate.distribution.sectors):
            raise directions.error("only sectors that go evenly round can be spread")
        climate = replace(climate, directions=directions.integer(len(sectors), 1440))
    if height := node.get("height"):
        climate = replace(climate, height=height.length(None, 0.1))
    climate = _at_hub(climate, node.get("shear"), hub_height, node)
    if (count := len(climate.rose()[0])) < _FEW_DIRECTIONS:
        node.context.notes.append(
            f"the wind blows from only {count} directions, and a layout can hide between them; "
            "for a real site, give `wind` as {file: ..., directions: 360}"
        )
    return climate


def from_windio(node: Node, hub_height: float) -> Climate:
    given = node["wind_resource"].only(*_WINDIO_KEYS, cause="this cannot be honoured")
    density = given.get("density")
    if density and not np.allclose(_data(density).array(), AIR_DENSITY, atol=0.005):
        raise density.error(f"power curves are used as they are, which suits {AIR_DENSITY} alone")
    heights = given.get("shear", "h_ref") or given.get("reference_height") or given.get("height")
    height = float(_data(heights).array(1, low=0.1)[0]) if heights else None
    directions = _data(given["wind_direction"]).array(-1)
    if "time" in given:
        speeds = _data(given["wind_speed"]).array(len(directions), low=0)
        climate = Climate(binned(speeds.clip(max=99), directions % 360), height)
    elif "weibull_a" in given:
        names = ("sector_probability", "weibull_a", "weibull_k")
        nodes = np.array([_over(given[name], wind_direction=len(directions)) for name in names])
        if not (evenly_spaced(directions) and nodes[0].any() and nodes[1:].all()):
            raise given.error("Weibull sectors must go evenly round, with A and k above 0")
        nodes[0] /= nodes[0].sum()
        climate = Climate(Weibull(directions, nodes[None, None]), height)
    else:
        speeds = _data(given["wind_speed"]).array(-1, low=0)
        shares = _over(given["probability"], wind_direction=len(directions), wind_speed=len(speeds))
        if sectors := given.get("sector_probability"):
            shares = shares * _over(sectors, wind_direction=len(directions))[:, None]
        climate = replace(_as_given(given, directions, speeds, shares), height=height)
    return _at_hub(climate, given.get("shear", "alpha"), hub_height, given)


def _from_file(node: Node, choices: Node, hub_height: float) -> Climate:
    text, notes = node.file(), node.context.notes
    suffix = text.path.suffix.lower()
    if suffix not in (*_WASP, ".yaml", ".yml"):
        return read_wind_table(text, choices, notes)
    if column := choices.get("speed") or choices.get("direction"):
        raise column.error("only a time series has columns to choose from")
    if suffix in _WASP:
        return _WASP[suffix](text, notes)
    document = node.context.document(text)
    if "definitions" in document:
        return _from_iea37(document["definitions"]["wind_inflow"]["properties"])
    return from_windio(document.get("energy_resource") or document, hub_height)


def _from_iea37(node: Node) -> Climate:
    directions, speed = node["direction"]["bins"].array(-1), node["speed"]
    frequencies = node.get("direction", "frequency") or node["probability"]["default"]
    shares = frequencies.array(len(directions), low=0)[:, None]
    if "bins" not in speed:
        return _as_given(node, directions, speed["default"].array(1, low=0), shares)
    speeds = speed["bins"].array(-1, low=0)
    shares = shares * speed["frequency"].array(len(directions), len(speeds), low=0)
    return _as_given(node, directions, speeds, shares)


def _as_given(node: Node, directions: Floats, speeds: Floats, shares: Floats) -> Climate:
    """Neither spread nor scaled, as the published cases are."""
    if not 0 < shares.sum() < 1.02:
        raise node.error(f"the probabilities add up to {shares.sum():g}, and not to 1")
    if shares.sum() < 0.98:
        node.context.notes.append(node.said(f"the probabilities add up to only {shares.sum():g}"))
    return Climate(Histogram(directions, speeds, shares), directions=None)


def _at_hub(climate: Climate, shear: Node | None, hub_height: float, node: Node) -> Climate:
    if shear:
        if climate.height is None:
            raise shear.error("the height of the wind is not known; give it as height")
        factor = climate.factor * (hub_height / climate.height) ** shear.number(-1, 1)
        return replace(climate, factor=factor, height=hub_height)
    if climate.height and abs(climate.height - hub_height) > 0.5:
        note = (
            f"the wind is for {climate.height:g} m and the hub is at {hub_height:g} m; "
            "with no shear given, the speeds are used as they are"
        )
        if not any(note in earlier for earlier in node.context.notes):
            node.context.notes.append(node.said(note))
    return climate


def _data(node: Node) -> Node:
    return node.get("data") or node


def _over(node: Node, **sizes: int) -> Floats:
    """Data over some of these dimensions, as an array over all of them."""
    dims = [str(each.value) for each in node["dims"].items()] if "dims" in node else []
    if not set(dims) <= set(sizes) or len(set(dims)) < len(dims):
        raise node.error(
            f"data over {', '.join(dims)} cannot be honoured; wind that varies needs a .wrg"
        )
    data = _data(node).array(*([sizes[dim] for dim in dims] or [1]), low=0)
    order = [*dims, *(dim for dim in sizes if dim not in dims)]
    data = data.reshape([sizes[dim] if dim in dims else 1 for dim in order])
    return np.broadcast_to(data.transpose([order.index(d) for d in sizes]), tuple(sizes.values()))
