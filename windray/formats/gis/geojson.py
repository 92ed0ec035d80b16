"""GeoJSON, which is read without GDAL so that the commonest shapes cost no start-up."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import shapely

from windray.core.arrays import Points
from windray.core.errors import InputError
from windray.formats.gis.layers import Feature, Layer, parts_of
from windray.formats.text import Text


def read_geojson(text: Text) -> Layer:
    try:
        document = json.loads(text.content)
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
        features = list(_features(document, {}))
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not valid JSON: {error.msg}") from None
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{text.path}: this is not valid GeoJSON ({error})") from None
    return Layer(str(document.get("name") or text.path.stem), features, crs and str(crs))


def format_turbines(
    points: Points, names: Sequence[str], new: int, crs: str | None, more: Sequence[Any] = ()
) -> str:
    """The first `new` turbines are new. A crs is named as GDAL and QGIS expect."""
    features = [
        {
            "type": "Feature",
            "properties": {"id": i + 1, "name": name, "existing": i >= new},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for i, (point, name) in enumerate(zip(points.tolist(), names, strict=True))
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": [*features, *more]}) + "\n"


def _features(item: Any, attributes: Mapping[str, object]) -> Iterator[Feature]:
    if item["type"] == "FeatureCollection":
        for each in item["features"]:
            yield from _features(each, {})
    elif item["type"] != "Feature":
        yield from parts_of(shapely.geometry.shape(item), attributes)
    elif item["geometry"]:
        own_id = {"id": item["id"]} if "id" in item else {}
        yield from _features(item["geometry"], own_id | dict(item.get("properties") or {}))
