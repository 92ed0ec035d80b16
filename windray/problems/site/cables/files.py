"""A network as cables.csv, as GeoJSON features and as windIO's collection array."""

from collections.abc import Callable
from typing import Any

from windray.core.arrays import Points
from windray.problems.site.cables.network import Collection, Network

CABLES_CSV = "cables.csv"


def as_table(network: Network) -> str:
    return "from,to,type\n" + "".join(f"{a},{b},{kind}\n" for a, b, kind, _, _ in network.cables)


def as_features(network: Network, project: Callable[[Points], Points]) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "properties": {"from": each.start, "to": each.end, "type": each.type}
            | {"turbines": each.load, "length_m": each.length},
            "geometry": {"type": "LineString", "coordinates": project(each.path).tolist()},
        }
        for each in network.cables
    ]


def as_windio(network: Network, collection: Collection) -> dict[str, Any]:
    """Its `capacity` has no unit in the schema, and is given in turbines."""
    (x, y), types = collection.ground.substation.tolist(), collection.types
    return {
        "electrical_substations": [
            {"electrical_substation": {"coordinates": {"x": [x], "y": [y]}}}
        ],
        "electrical_collection_array": {
            "edges": [list(each[:3]) for each in network.cables],
            "cables": {
                "cable_type": list(range(len(types))),
                "cross_section": [each.cross_section for each in types],
                "capacity": [each.turbines for each in types],
                "cost": [each.cost_per_m for each in types],
            },
        },
    }
