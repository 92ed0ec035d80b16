"""Where cables may run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from windray.core.arrays import Floats, Points, no_points
from windray.core.geometry.region import plainer, rings_of

_LEASE_PLAY = 1.0  # metres; published turbines stand that far outside their lease
_PLAY = 0.01  # so that a turbine on the edge of a zone is outside it
_STAND_OFF = 0.5  # of a cable from the corner that it bends round
_FAR = 1e6  # beyond everything, where the ground ends if no lease bounds it


class Obstacles(NamedTuple):
    """As the router takes them."""

    walls: Floats  # rows of x, y, x, y
    corners: Points
    outwards: Points  # unit vectors, from each corner away from its obstacle


@dataclass(frozen=True, eq=False)
class CableGround:
    lease: Geometry | None  # none if cables may leave it
    zones: Sequence[Geometry]
    substation: Floats

    def free(self) -> Geometry:
        """The ground that can be reached from the substation, which may be none."""
        zones, hub = shapely.union_all(self.zones), shapely.Point(self.substation)
        if self.lease:
            whole = shapely.buffer(self.lease, _LEASE_PLAY, join_style="mitre")
        else:
            whole = shapely.buffer(
                shapely.envelope(shapely.union(zones, hub)), _FAR, join_style="mitre"
            )
        parts = shapely.get_parts(shapely.difference(whole, zones))
        return shapely.union_all(parts[shapely.dwithin(parts, hub, _PLAY)])

    def around(self, points: Points) -> "CableGround":
        """Without what these turbines stand in, since an invalid layout gets a network too."""
        places = shapely.points(points)
        inside = not self.lease or shapely.dwithin(self.lease, places, _LEASE_PLAY).all()
        zones = [
            zone
            for zone in self.zones
            if not (
                shapely.contains_xy(zone, *points.T)
                & ~shapely.dwithin(shapely.boundary(zone), places, _PLAY)
            ).any()
        ]
        if inside and len(zones) == len(self.zones):
            return self
        return CableGround(self.lease if inside else None, zones, self.substation)

    @cached_property
    def obstacles(self) -> Obstacles:
        zones = plainer(shapely.union_all(self.zones), -1) if self.zones else shapely.Polygon()
        free = CableGround(self.lease and plainer(self.lease, 1), [zones], self.substation).free()
        rings = rings_of(shapely.buffer(free, _PLAY, join_style="mitre"))
        walls = np.vstack([np.empty((0, 4)), *(np.hstack([each[:-1], each[1:]]) for each in rings)])
        inner = shapely.orient_polygons(shapely.buffer(free, -_STAND_OFF, join_style="mitre"))
        corners, outwards = [no_points()], [no_points()]
        for ring in rings_of(inner):
            after = (steps := np.diff(ring, axis=0)) / np.hypot(*steps.T)[:, None]
            before = np.roll(after, 1, axis=0)
            turns_right = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0] < -1e-9
            corners.append(ring[:-1][turns_right])
            outwards.append((away := (before - after)[turns_right]) / np.hypot(*away.T)[:, None])
        return Obstacles(walls, np.vstack(corners), np.vstack(outwards))
