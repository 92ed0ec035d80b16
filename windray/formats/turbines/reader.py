"""A site's `turbine`: which reader it needs."""

from dataclasses import replace
from pathlib import Path

from windray.core.turbine import AIR_DENSITY, Turbine
from windray.formats.context import ReadContext
from windray.formats.document import Node, parse_yaml
from windray.formats.text import YAML_SUFFIXES, suffix_of
from windray.formats.turbines import wasp
from windray.formats.turbines.curves import size_of
from windray.formats.turbines.documents import (
    farm_turbine,
    read_floris_turbine,
    read_iea37_turbine,
    read_windio_turbine,
)
from windray.formats.turbines.table import CURVE_OPTIONS, read_curve_table
from windray.formats.turbines.thrust import estimate_thrust

_OWN_FORMATS = (".wtg", ".pow", *YAML_SUFFIXES)


def read_turbine(node: Node) -> Turbine:
    if "performance" in node:
        return summarised(read_windio_turbine(node), node.path, node.context)
    if not isinstance(node.value, dict):
        return summarised(_from_file(node, node), node.named_file(), node.context)
    node.only("file", "curve", "diameter", "hub_height", *CURVE_OPTIONS)
    file = node.first("curve", "file") or node["curve"]
    if "curve" in node or (suffix_of(file.named_file()) not in _OWN_FORMATS and "diameter" in node):
        sizes = (size_of(node[key]) for key in ("diameter", "hub_height"))
        turbine = read_curve_table(file.file(), node, *sizes)
    else:
        if "diameter" in node:
            raise node["diameter"].error(
                "a turbine's file gives its diameter; this goes with curve"
            )
        turbine = _from_file(file, node)
        if "hub_height" in node:
            turbine = replace(turbine, hub_height=size_of(node["hub_height"]))
    return summarised(turbine, file.named_file(), node.context)


def summarised(turbine: Turbine, path: Path, context: ReadContext) -> Turbine:
    """Says how it was read, and corrects its curves to the site's air."""
    sizes = (
        f"{turbine.power.peak:,.6g} kW, rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
    )
    density = context.air_density
    corrected = f" Corrected from air of {turbine.air_density:g} to {density or 0:g} kg/m³."
    if not density or density == turbine.air_density:
        density, corrected = None, ""
    context.summarise(path, f"a turbine of {sizes}, from {turbine.origin}.{corrected}")
    return turbine.in_air(density) if density else turbine


def with_thrust(turbine: Turbine, context: ReadContext) -> Turbine:
    if turbine.thrust:
        return turbine
    context.note(
        f"{turbine.name} has no thrust coefficients, so they are estimated from its power; "
        "its wake losses are less sure for that"
    )
    return replace(turbine, thrust=estimate_thrust(turbine))


def _from_file(file: Node, options: Node) -> Turbine:
    def allow(*keys: str) -> None:
        if options is not file:
            options.only("file", "hub_height", *keys, cause="this does not apply to such a file")

    if (suffix := suffix_of(file.named_file())) not in _OWN_FORMATS:
        raise file.error(
            "a turbine is a .wtg, .pow or YAML file, or {curve: FILE.csv, diameter: 80, "
            "hub_height: 70}"
        )
    text = file.file()
    if suffix == ".wtg":
        allow("air_density")
        if density := options.get("air_density"):
            return wasp.read_wtg(file, text, density.number(0.5, 2), exactly=True)
        return wasp.read_wtg(file, text, file.context.air_density or AIR_DENSITY, exactly=False)
    if suffix == ".pow":
        allow()
        return wasp.read_pow(text, file.context)
    document = parse_yaml(text, file.context)
    if "power_thrust_table" in document:
        allow("where")
        return read_floris_turbine(document, options)
    allow()
    if "definitions" in document:
        return read_iea37_turbine(document["definitions"])
    farm = document.get("wind_farm") or document
    return read_windio_turbine(farm if "performance" in farm else farm_turbine(farm))
