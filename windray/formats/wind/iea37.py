"""The wind roses of IEA Wind Task 37."""

from windray.core.climate import Climate
from windray.formats.document import Node
from windray.formats.wind.distributions import as_given


def read_iea37_rose(node: Node) -> Climate:
    directions, speed = node["direction"]["bins"].array(-1), node["speed"]
    frequencies = node.get("direction", "frequency") or node["probability"]["default"]
    shares = frequencies.array(len(directions), low=0)[:, None]
    if "bins" not in speed:
        return as_given(node, directions, speed["default"].array(1, low=0), shares)
    speeds = speed["bins"].array(-1, low=0)
    shares = shares * speed["frequency"].array(len(directions), len(speeds), low=0)
    return as_given(node, directions, speeds, shares)
