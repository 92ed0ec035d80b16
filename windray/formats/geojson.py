"""Writes a layout as GeoJSON."""

import json

import numpy as np

from windray.core.arrays import Points


def format_turbines(layout: Points, existing: Points, crs: str | None) -> str:
    """In the site's own metres, named as GDAL and QGIS expect where the site has a crs."""
    features = [
        {
            "type": "Feature",
            "properties": {"id": i + 1, "existing": i >= len(layout)},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for i, point in enumerate(np.vstack([layout, existing]).tolist())
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": features}) + "\n"
