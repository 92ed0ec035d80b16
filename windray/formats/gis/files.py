"""The features of any GIS file, in the site's metres."""

from collections.abc import Sequence

import numpy as np
import shapely

from windray.formats.gis.crs import DEGREES, CoordinateFrame, name_of
from windray.formats.gis.gdal import GDAL_SUFFIXES, read_gdal_layers
from windray.formats.gis.geojson import read_geojson
from windray.formats.gis.layers import Feature, Layer, choose_layers, keep_where
from windray.formats.gis.source import Source
from windray.formats.text import YAML_SUFFIXES, Text, suffix_of
from windray.formats.wording import listed


def read_layers(source: Source) -> list[Layer] | Text:
    """The text itself, if it is no GIS file."""
    if suffix_of(source.path) in GDAL_SUFFIXES:
        return read_gdal_layers(source)
    return layers_in(source.context.text(source.path))


def layers_in(text: Text) -> list[Layer] | Text:
    is_json = text.suffix in (".json", ".geojson") or (
        text.suffix not in YAML_SUFFIXES and text.content.lstrip().startswith("{")
    )
    return [read_geojson(text)] if is_json else text


def features_in(
    layers: list[Layer], source: Source, frame: CoordinateFrame, dimensions: Sequence[int]
) -> tuple[list[Feature], str]:
    """Those that the input chooses, and where they came from. See `choose_layers`."""
    source.refuse_options("x", "y", "unit", "polygon")
    given, chosen = source.option("crs"), choose_layers(layers, dimensions, source)
    features: list[Feature] = []
    origins = []
    for crs in dict.fromkeys(layer.crs for layer in chosen):
        some = keep_where(
            [each for layer in chosen if layer.crs == crs for each in layer.features], source
        )
        shapes, taken = (
            np.array([each.shape for each in some], object),
            str(given.value) if given else crs,
        )
        before = shapely.get_coordinates(shapes)
        is_geojson = suffix_of(source.path) not in GDAL_SUFFIXES
        after = frame.metres(before, source.place, taken, usually_degrees=is_geojson)
        features += map(
            Feature, shapely.set_coordinates(shapes, after), (each.attributes for each in some)
        )
        if frame.crs and not np.allclose(before, after, rtol=0, atol=1e-3):
            origins.append(f", taken from {name_of(taken or DEGREES)} to {name_of(frame.crs)}")
    where = f" of {listed(layer.name for layer in chosen)}" * (len(layers) > 1)
    return features, where + "".join(origins)
