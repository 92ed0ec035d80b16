"""Turbines' positions and names, from a list, a table, a GIS file, or windIO's or IEA37's YAML."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from windray.core.arrays import Floats, Points, no_points
from windray.formats.document import Node, parse_yaml
from windray.formats.gis.crs import CoordinateFrame
from windray.formats.gis.files import features_in, layers_in, read_layers
from windray.formats.gis.inline import read_coordinates
from windray.formats.gis.layers import Layer, census
from windray.formats.gis.point_table import LABEL, PointTable
from windray.formats.gis.source import Source
from windray.formats.tables.cells import parse_number
from windray.formats.tables.columns import words_of
from windray.formats.text import YAML_SUFFIXES, Text
from windray.formats.units import LENGTH
from windray.formats.windio import farm_layout
from windray.formats.wording import counted, listed

_OPTIONS = ("file", "layer", "where", "crs", "x", "y", "unit", "name")
# The likeliest first.
_NAMES = (
    r"^(turbine |wtg |wec )?(name|label)$",
    r"^(turbine|wtg|wec)( (id|no|nr|number))?$|^tag$",
    r"name|label|名",
    r"\b(id|no|nr|number)$|番号",
)
_DIAMETER = re.compile(r"diam|^(t )?rd$|^rotor( m)?$")
_TYPE = re.compile(r"hub|^(t )?(hh|cap)$|capacity|rated|model|type")


class Turbines(NamedTuple):
    points: Points
    radii: Floats | None = None
    names: Sequence[str] = ()  # one each, or none

    def by_position(self) -> dict[tuple[float, float], str]:
        return {
            (x, y): name
            for (x, y), name in zip(self.points.tolist(), self.names, strict=False)
            if name
        }


@dataclass(frozen=True)
class Positions:
    frame: CoordinateFrame
    diameter: float | None = None  # of the site's rotors

    def read(self, node: Node) -> Turbines:
        if isinstance(node.value, str) or "file" in node:
            return self.in_file(Source.of(node.only(*_OPTIONS) if "file" in node else node))
        if node.value == []:
            return Turbines(no_points())
        if isinstance(node.value, dict):
            return self._listed(node)
        rows = np.atleast_2d(node.array())
        if rows.ndim != 2 or rows.shape[1] not in (2, 3):
            raise node.error("turbines are a file, or a list of [x, y]")
        points = self.frame.metres(rows[:, :2], node.said(""))
        return Turbines(points, rows[:, 2] if rows.shape[1] == 3 else None)

    def in_file(self, source: Source) -> Turbines:
        return self._in(read_layers(source), source)

    def in_text(self, text: Text) -> Turbines:
        return self._in(layers_in(text), Source(text.path, self.frame.context))

    def of_layout(self, layout: Node) -> Turbines:
        """One layout of a windIO wind farm."""
        layout.only("coordinates", "turbine_types", "turbine_identifiers", "name")
        points = read_coordinates(layout["coordinates"], self.frame)
        names = layout.get("turbine_identifiers")
        if names and len(names.items()) != len(points):
            raise names.error(f"there are {len(names.items())} names for {len(points)} turbines")
        return Turbines(
            points, names=[_name(each.value) for each in names.items()] if names else ()
        )

    def _listed(self, node: Node) -> Turbines:
        if items := node.get("definitions", "position", "items"):
            unit = node.get("definitions", "position", "units")
            if unit and LENGTH.factor_of(str(unit.value)) != 1:
                raise unit.error("positions in such a file must be in m")
            return Turbines(read_coordinates(items, self.frame))
        if "x" in node:
            return Turbines(read_coordinates(node, self.frame))
        if "coordinates" in node:
            return self.of_layout(node)
        if not (layout := farm_layout(node.get("wind_farm") or node)):
            raise node.error(
                "there are no turbines here; they are a file, a list of [x, y], or windIO's layouts"
            )
        return self.of_layout(layout)

    def _in(self, content: list[Layer] | Text, source: Source) -> Turbines:
        if not isinstance(content, Text):
            return self._in_layers(content, source)
        if content.suffix in YAML_SUFFIXES:
            source.refuse_options(*_OPTIONS[1:])
            document = parse_yaml(content, source.context)
            if isinstance(document.value, str) or "file" in document:
                raise document.error("there are no turbines in this file")
            return self.read(document)
        table = PointTable(content, source, self.frame, self.diameter)
        radii = table.radii() if self.diameter is None else None
        columns, named = table.others(), table.table.named("name", LABEL)
        attributes = {title: table.table.words(column) for title, column in columns.items()}
        self._note_other_types(attributes, source)
        named = named or columns.get(_naming(attributes) or "")
        names = [_name(each) for each in table.table.words(named, "name")] if named else []
        source.context.summarise(
            source.path, f"{counted(len(table.points), 'turbine')}; {table.table.understanding()}."
        )
        return Turbines(table.points, radii, names)

    def _in_layers(self, layers: list[Layer], source: Source) -> Turbines:
        features, origin = features_in(layers, source, self.frame, (0,))
        # A layout of ours holds its cables too.
        features = [
            each for each in features if not {"from", "to", "length_m"} <= set(each.attributes)
        ]
        others = [each.shape for each in features if each.shape.geom_type != "Point"]
        features = [each for each in features if each.shape.geom_type == "Point"]
        if others and not features:
            raise source.error(f"turbines must be points, but there are {census(others)}")
        if others:
            source.note(f"only its points are turbines; {census(others)} are left out")
        if source.options is None:  # a layout of ours marks the site's existing turbines
            features = [each for each in features if each.attributes.get("existing") is not True]
        keys = dict.fromkeys(key for each in features for key in each.attributes)
        attributes = {key: [_name(each.attributes.get(key)) for each in features] for key in keys}
        self._note_other_types(attributes, source)
        given = source.option("name")
        if given and str(given.value) not in keys:
            raise given.error(
                f"{source.path} has no such attribute; it has {listed(keys) or 'none'}"
            )
        title = str(given.value) if given else _naming(attributes)
        names = attributes[title] if title else []
        named = f', named by "{title}"' * bool(title)
        source.context.summarise(
            source.path, f"{counted(len(features), 'turbine')}{origin}{named}."
        )
        return Turbines(shapely.get_coordinates([each.shape for each in features]), names=names)

    def _note_other_types(self, attributes: Mapping[str, list[str]], source: Source) -> None:
        for title, values in attributes.items() if self.diameter else ():
            words, kinds = words_of(title), set(values) - {""}
            sizes = [parse_number(each, "") for each in kinds] if _DIAMETER.search(words) else []
            differs = any(each and abs(each / (self.diameter or 1) - 1) > 0.01 for each in sizes)
            if differs or (len(kinds) > 1 and _TYPE.search(words)):
                source.note(
                    f'"{title}" holds {listed(sorted(kinds))}, '
                    "but every turbine is taken to be of the site's one type"
                )


def _naming(attributes: Mapping[str, list[str]]) -> str | None:
    """The attribute that names the turbines. Their farm's name is the same for most."""
    distinct = [
        title
        for title, values in attributes.items()
        if any(values) and len(set(values)) > len(values) / 2
    ]
    return next(
        (title for pattern in _NAMES for title in distinct if re.search(pattern, words_of(title))),
        None,
    )


def _name(value: object) -> str:
    """Fit for a terminal, and without the .0 that a whole number has in a shapefile."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    return "" if value is None else "".join(filter(str.isprintable, str(value))).strip()
