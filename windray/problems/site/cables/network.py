"""The network for a layout: which cables, of which type, along which paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Points
from windray.devices.cpu import modules
from windray.problems.site.cables.ground import CableGround, Obstacles

MOST_CABLED = 500  # turbines at one substation; routing takes time by the cube of their number
SUBSTATION = -1

_STRING_STEPS, _BRANCH_STEPS = 800, 100  # for each turbine
_LANE = 0.5  # metres between cables that bend round one corner


class CableType(NamedTuple):
    turbines: int  # the most that it carries
    cost_per_m: float
    cross_section: float | None = None  # mm², which only windIO asks for


class Cable(NamedTuple):
    start: int
    end: int  # towards the substation
    type: int
    load: int
    path: Points

    @property
    def length(self) -> float:
        return float(np.hypot(*np.diff(self.path, axis=0).T).sum())


class Network(NamedTuple):
    cables: list[Cable]  # one from each turbine, in their order
    faults: int  # crossings, cables through a turbine or a zone, and feeders too many
    length: float
    cost: float

    @property
    def feeders(self) -> int:
        return sum(each.end == SUBSTATION for each in self.cables)


@dataclass(frozen=True, eq=False)
class Collection:
    """The rules of the network. Its ground holds the substation."""

    ground: CableGround
    types: Sequence[CableType]
    others: Points  # turbines that are not connected, but are in the way
    clearance: float  # that a cable keeps from any turbine but its own two
    most_feeders: int = MOST_CABLED
    branches: bool = True

    @property
    def capacity(self) -> int:
        return max(each.turbines for each in self.types)

    def type_for(self, load: int) -> int:
        """The cheapest that carries it."""
        able = (i for i, each in enumerate(self.types) if each.turbines >= load)
        return min(able, key=lambda i: (self.types[i].cost_per_m, self.types[i].turbines))

    def network(self, layout: Points) -> Network:
        """Always the same for the same layout."""
        return _remembered(self, np.ascontiguousarray(layout, float).tobytes())

    def route(self, layout: Points, effort: float = 1.0) -> Network:
        if not (count := len(layout)):
            return Network([], 0, 0.0, 0.0)
        hub, obstacles = self.ground.substation, self.ground.around(layout).obstacles
        loads = range(1, min(self.capacity, count) + 1)
        # Even cable that is free should be short.
        prices = np.array(
            [0, *(self.types[self.type_for(each)].cost_per_m + 1e-6 for each in loads)]
        )
        found, faults = modules.cables().route(
            *(
                np.ascontiguousarray(each - hub)
                for each in (np.vstack([layout, hub]), self.others, obstacles.corners)
            ),
            obstacles.walls - np.tile(hub, 2),
            self.clearance,
            prices,
            self.most_feeders,
            round(effort * _STRING_STEPS * count),
            round(effort * _BRANCH_STEPS * max(count, 50)) * self.branches,
        )
        ends, carried = [SUBSTATION if end == count else end for end, _ in found], [0] * count
        for above in range(count):
            while above != SUBSTATION:
                carried[above], above = carried[above] + 1, ends[above]
        paths = _side_by_side(
            np.vstack([layout, hub]), ends, [bends for _, bends in found], obstacles
        )
        cables = [
            Cable(start, end, self.type_for(load), load, path)
            for start, (end, load, path) in enumerate(zip(ends, carried, paths, strict=True))
        ]
        cost = sum(each.length * self.types[each.type].cost_per_m for each in cables)
        return Network(cables, faults, sum(each.length for each in cables), cost)


@lru_cache(maxsize=8)
def _remembered(collection: Collection, layout: bytes) -> Network:
    return collection.route(np.frombuffer(layout).reshape(-1, 2))


def _side_by_side(
    nodes: Points, ends: list[int], bends: list[list[int]], obstacles: Obstacles
) -> list[Points]:
    """The paths, with a lane for each cable at a corner that several share.

    Those all leave one node. Seen from there, the one that turns tighter takes the inner lane.
    """
    plain = [
        np.vstack([nodes[start], obstacles.corners[own], nodes[end]])
        for start, (end, own) in enumerate(zip(ends, bends, strict=True))
    ]
    paths = [each.copy() for each in plain]
    for corner in {corner for own in bends for corner in own}:
        users = [start for start, own in enumerate(bends) if corner in own]
        shared = set.intersection(*({start, ends[start]} for start in users))

        def tightness(start: int, corner: int = corner, shared: set[int] = shared) -> list[float]:
            path, place = plain[start], bends[start].index(corner)
            steps = np.diff(path[place:] if start in shared else path[place + 2 :: -1], axis=0)
            ways = steps[:, 0] + 1j * steps[:, 1]
            turns = np.angle(ways[1:] / ways[:-1])
            return list(np.sign(turns[0]) * turns)

        for lane, start in enumerate(sorted(users, key=tightness, reverse=True)):
            paths[start][1 + bends[start].index(corner)] += (
                lane * _LANE * obstacles.outwards[corner]
            )
    return paths
