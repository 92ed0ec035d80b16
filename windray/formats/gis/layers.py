"""Features with their attributes, as any GIS file holds them, and the choice among them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import shapely
from shapely import Geometry
from shapely.geometry.base import BaseGeometry

from windray.formats.gis.source import Source
from windray.formats.tables.table import matches
from windray.formats.wording import counted, listed, quoted

DIMENSIONS = ("point", "line", "polygon")


class Feature(NamedTuple):
    """One point, line or polygon. The parts of a collection share its attributes."""

    shape: BaseGeometry
    attributes: Mapping[str, object]


class Layer(NamedTuple):
    name: str
    features: list[Feature]
    crs: str | None  # as its file states it
    is_folder: bool = False  # of a KML file, whose folders may be mere tidiness


def parts_of(shape: Geometry | None, attributes: Mapping[str, object]) -> Iterator[Feature]:
    for part in shapely.get_parts(shape) if shape is not None else ():
        if hasattr(part, "geoms"):
            yield from parts_of(part, attributes)
        elif not part.is_empty:
            yield Feature(shapely.force_2d(part), attributes)


def choose_layers(layers: list[Layer], dimensions: Sequence[int], source: Source) -> list[Layer]:
    """Those that the input names, or else the one that has such shapes, the likeliest first."""
    names = [layer.name for layer in layers]
    if wanted := source.option("layer"):
        for each in wanted.items():
            if not any(matches(name, each) for name in names):
                raise each.error(f"{source.path} has no such layer; it has {listed(names)}")
        return [layer for layer in layers if matches(layer.name, wanted)]

    held = [
        {int(shapely.get_dimensions(each.shape)) for each in layer.features} for layer in layers
    ]
    likeliest = [each for each in dimensions if any(each in some for some in held)][:1] or range(3)
    fitting = [
        layer for layer, some in zip(layers, held, strict=True) if some.intersection(likeliest)
    ]
    if len(fitting) > 1:
        names = [layer.name for layer in fitting]
        advice = source.advice(f"layer: {quoted(names[0])}")
        if not all(layer.is_folder for layer in fitting):
            raise source.error(f"the layers {listed(names)} could each be meant; {advice}")
        source.note(f"the folders {listed(names)} are all used; to choose, {advice}")
    return fitting or layers


def keep_where(features: list[Feature], source: Source) -> list[Feature]:
    where = source.option("where")
    for key, wanted in where.entries() if where else ():
        known = dict.fromkeys(name for each in features for name in each.attributes)
        name = key if key in known else next((n for n in known if n.lower() == key.lower()), None)
        if name is None:
            raise wanted.error(
                f"{source.path} has no such attribute; it has {listed(known) or 'none'}"
            )
        values = dict.fromkeys(str(each.attributes.get(name)) for each in features)
        features = [each for each in features if matches(each.attributes.get(name), wanted)]
        if not features:
            raise wanted.error(f"no feature has this value; there are {listed(values)}")
    return features


def by_dimension(shapes: Sequence[Geometry]) -> list[list[Geometry]]:
    """The points, the lines and the polygons."""
    groups: list[list[Geometry]] = [[] for _ in DIMENSIONS]
    for shape in shapes:
        groups[shapely.get_dimensions(shape)].append(shape)
    return groups


def census(shapes: Sequence[Geometry]) -> str:
    groups = zip(by_dimension(shapes), DIMENSIONS, strict=True)
    found = [counted(len(group), name) for group, name in groups if group]
    return " and ".join(reversed(found)) or "nothing"
