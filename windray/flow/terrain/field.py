"""One direction's solved wind, at any place of the target."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Points
from windray.flow.terrain.mesh import Mesh, axes_of, centres
from windray.flow.terrain.solver import KARMAN, Flow

STREAMWISE_SHARE = 1.2  # of k, that is the variance along the wind


class Wind(NamedTuple):
    """Speeds are in the inflow's u*, and angles in degrees."""

    speed: Floats  # horizontal
    turning: Floats  # anticlockwise seen from above, from the inflow's direction
    inflow_angle: Floats  # upwards
    deviation: Floats  # of the speed along the wind

    @property
    def turbulence(self) -> Floats:
        return self.deviation / self.speed


@dataclass(frozen=True, eq=False)
class WindField:
    mesh: Mesh
    flow: Flow

    def inflow(self, heights: Floats) -> Floats:
        return np.asarray(np.log1p(heights / self.mesh.inflow_roughness) / KARMAN)

    def at(self, points: Points, heights: Floats | float) -> Wind:
        u, v, w, k = self.components(points, heights)
        speed = np.hypot(u, v).clip(min=1e-6)
        angles = np.degrees(np.arctan2(v, u)), np.degrees(np.arctan2(w, speed))
        return Wind(speed, *angles, np.sqrt(STREAMWISE_SHARE * k.clip(min=0)))

    def components(self, points: Points, heights: Floats | float) -> Floats:
        """u, v, w and k. Heights are above the mesh's own ground, and interpolated by logarithm."""
        mesh, total, middles = self.mesh, np.zeros((4, len(points))), centres(self.mesh.shares)
        for i, j, weight in self._corners(points):
            depth, roughness = mesh.top - mesh.ground[i, j], mesh.roughness[i, j]
            layer = (np.searchsorted(middles, heights / depth) - 1).clip(0, len(middles) - 2)
            low, high, own = (
                np.log1p(each / roughness)
                for each in (middles[layer] * depth, middles[layer + 1] * depth, heights)
            )
            part = ((own - low) / (high - low)).clip(0, 1)
            values = (1 - part) * self.flow.fields[:, i, layer, j] + part * self.flow.fields[
                :, i, layer + 1, j
            ]
            values[:3] *= np.minimum(own / low, 1)  # below the first centre, by the wall's law
            total += weight * values
        return total

    def ground(self, points: Points) -> Floats:
        return np.asarray(
            sum(weight * self.mesh.ground[i, j] for i, j, weight in self._corners(points))
        )

    def _corners(
        self, points: Points
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], Floats]]:
        """Cubic each way, since a straight line between two cells would cut off a crest."""
        local, sides = (points - self.mesh.origin) @ axes_of(self.mesh.direction).T, []
        for own, faces in zip(local.T, (self.mesh.xs, self.mesh.ys), strict=True):
            middles = centres(faces)
            own = own.clip(middles[0], middles[-1])
            nodes = (np.searchsorted(middles, own) - 2).clip(0, len(middles) - 4) + np.arange(4)[
                :, None
            ]
            at = middles[nodes]
            lagrange = [
                np.prod([(own - at[b]) / (at[a] - at[b]) for b in range(4) if b != a], axis=0)
                for a in range(4)
            ]
            sides.append(list(zip(nodes, lagrange, strict=True)))
        return ((i, j, a * b) for (i, a), (j, b) in itertools.product(*sides))
