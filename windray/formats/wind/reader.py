"""A site's `wind`: which reader its file needs, and what is done with the climate afterwards."""

from dataclasses import replace
from pathlib import Path

from windray.core.climate import Climate, can_spread, evenly_spaced
from windray.formats.document import Node, parse_yaml
from windray.formats.tables.table import Table
from windray.formats.text import YAML_SUFFIXES, suffix_of
from windray.formats.wind import wasp
from windray.formats.wind.atlas import read_lib
from windray.formats.wind.distributions import sheared
from windray.formats.wind.iea37 import read_iea37_rose
from windray.formats.wind.matrix import is_matrix, read_matrix
from windray.formats.wind.reanalysis import read_netcdf_series
from windray.formats.wind.resource_grid import read_rsf, read_wrg
from windray.formats.wind.series import read_records
from windray.formats.wind.vocabulary import DIRECTION, SPEED, WIND
from windray.formats.wind.weibull import is_weibull, read_weibull, upright
from windray.formats.wind.windio import read_resource
from windray.formats.wording import counted

_ANY_FILE = ("file", "directions", "height", "shear")
_TABLE_OPTIONS = (
    "speed",
    "direction",
    "u",
    "v",
    "frequency",
    "A",
    "k",
    "speed_unit",
    "direction_unit",
    "where",
)
_OPTIONS = {".lib": ("roughness",), ".gwc": ("roughness",), ".nc": ("where",)}
_WITHOUT_OPTIONS = (".tab", ".mwt", ".wrg", ".rsf", *YAML_SUFFIXES)
_FEW_DIRECTIONS = 72
_LIKELY_MEANS = 2.0, 16.0  # m/s


def read_climate(node: Node, hub_height: float) -> Climate:
    if "wind_resource" in node:
        return reported(
            read_resource(node, hub_height), node, node.path, hub_height, has_options=False
        )
    if isinstance(node.value, dict):
        node.only(*_ANY_FILE, *_TABLE_OPTIONS, "roughness")
    file = node["file"] if isinstance(node.value, dict) else node
    given = node["height"].length(None, 0.1) if "height" in node else None
    climate = _from_file(file, node, given or hub_height, hub_height)
    if directions := node.get("directions"):
        if not evenly_spaced(sectors := climate.distribution.sectors):
            raise directions.error("only sectors that go evenly round can be spread")
        climate = replace(climate, directions=directions.integer(len(sectors), 1440))
    if given:
        if climate.height and abs(climate.height - given) > 0.5:
            node["height"].note(f"this replaces the {climate.height:g} m that the file states")
        climate = replace(climate, height=given)
    if shear := node.get("shear"):
        climate = sheared(climate, shear, hub_height)
    return reported(climate, node, file.named_file(), hub_height, has_options=True)


def reported(
    climate: Climate, node: Node, path: Path, hub_height: float, *, has_options: bool
) -> Climate:
    """Says how the climate was read, and what of it calls for care."""
    mean, height = climate.mean_speed(), f" at {climate.height:g} m" if climate.height else ""
    place = (
        " Measured at latitude {:.5g}, longitude {:.6g}.".format(*climate.position)
        if climate.position
        else ""
    )
    node.context.summarise(
        path, f"{climate.origin}. The mean speed is {mean:.2f} m/s{height}.{place}"
    )
    if not _LIKELY_MEANS[0] <= mean <= _LIKELY_MEANS[1]:
        node.note(f"a mean speed of {mean:.3g} m/s is unusual; check its unit")
    if climate.height and abs(climate.height - hub_height) > 0.5:
        node.note(
            f"the wind is for {climate.height:g} m and the hub is at {hub_height:g} m; "
            "with no shear given, the speeds are used as they are"
        )
    if (count := len(climate.rose()[0])) < _FEW_DIRECTIONS:
        advice = "; for a real site, give `wind` as {file: ..., directions: 360}"
        node.context.note(
            f"the wind blows from only {counted(count, 'direction')}, "
            "and a layout can hide between them"
            + advice
            * (has_options and can_spread(climate.distribution.sectors))
        )
    return climate


def _from_file(file: Node, options: Node, target: float, hub_height: float) -> Climate:
    """Of a file with several heights, it takes the one nearest to the target."""
    context, suffix = file.context, suffix_of(file.named_file())
    if isinstance(options.value, dict):
        own = _OPTIONS.get(suffix, () if suffix in _WITHOUT_OPTIONS else _TABLE_OPTIONS)
        options.only(*_ANY_FILE, *own, cause=f"this does not apply to a {suffix or 'plain'} file")
    if suffix == ".nc":
        return read_netcdf_series(file.named_file(), options, target)
    text = file.file()
    match suffix:
        case ".tab":
            return wasp.read_tab(text, context)
        case ".mwt":
            return wasp.read_mwt(text, context)
        case ".wrg":
            return read_wrg(text, context)
        case ".rsf":
            return read_rsf(text, context, target)
        case ".lib" | ".gwc":
            return read_lib(text, options, target)
        case ".yaml" | ".yml":
            return _from_yaml(parse_yaml(text, context), hub_height)
    return _from_table(Table(text, WIND, context, options, _TABLE_OPTIONS), options, target)


def _from_yaml(document: Node, hub_height: float) -> Climate:
    if "definitions" in document:
        return read_iea37_rose(document["definitions"]["wind_inflow"]["properties"])
    site = document.get("site") or document
    resource = site.get("energy_resource") or site
    if "wind_direction" in resource:  # the inner part alone, as Ard keeps it
        resource = replace(resource, value={"wind_resource": resource.value})
    return read_resource(resource, hub_height)


def _from_table(table: Table, options: Node, target: float) -> Climate:
    if turned := upright(table):
        table = Table(turned, WIND, table.context, options, _TABLE_OPTIONS)
    if is_weibull(table):
        return read_weibull(table, target)
    if not (options.get("speed") or options.get("u")) and is_matrix(table):
        if isinstance(options.value, dict):
            options.only(*_ANY_FILE, "speed_unit", cause="this does not apply to a rose's matrix")
        return read_matrix(table)
    if _has_row_of_heights(table):
        table.use_first_row_as_heights()
    return read_records(table, target)


def _has_row_of_heights(table: Table) -> bool:
    """As in the .srw files of NREL's SAM, whatever this one is called."""
    names = {cell.lower() for row in table.header[:1] for cell in row.cells if cell}
    if (
        len(table.header) < 2
        or len(table.sample) < 2
        or not names <= {"temperature", "pressure", "speed", "direction"}
    ):
        return False
    cells = table.sample[0].cells
    heights = [
        {cells[each.index] for each in table.all(meaning) if each.index < len(cells)}
        for meaning in (SPEED, DIRECTION)
    ]
    return table.text.suffix == ".srw" or ("temperature" in names and heights[0] == heights[1])
