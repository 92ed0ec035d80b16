"""Iterates one direction's flow until it has settled, with more damping if it will not."""

import math
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats
from windray.devices.cpu.modules import kernels
from windray.flow.terrain.mesh import Mesh, Terrain, axes_of, centres, make_mesh

KARMAN, ROOT_CMU = 0.4, 0.3  # as in kernels/terrain/turbulence.hpp
BYTES_PER_CELL = 260
SECONDS_PER_CELL = 3e-5  # of one core, for a direction that settles at the first attempt

_CHECK = 10  # iterations between two looks at the speeds
_SETTLED, _BALANCED = 2e-3, 1e-2  # see `Attempt`
_QUANTILE = 0.98  # the cells at the edge of a separation may never rest
# An attempt is given up once it could not settle even if its changes fell by e in so many
# iterations.
_BRISK, _LEAST_ITERATIONS = 55, 80
_ABSURD_SPEED = 200  # in u*; an attempt that reaches it has diverged, and the next starts afresh
_LEAST_SPEED = 0.5  # of the inflow at the same height; changes of slower wind count against this


class Damping(NamedTuple):
    """See Damping in kernels/terrain/solver.hpp."""

    courant: float
    order: float
    rotation: float
    pressure: float
    most_iterations: int


DAMPINGS = (
    Damping(4, 1, 1, 0.9, 320),
    Damping(6, 0.9, 0, 0.9, 260),
    Damping(12, 0.6, 0, 0.9, 600),
    Damping(5, 0.3, 0, 0.7, 1500),
)


class Attempt(NamedTuple):
    """The state after every few iterations."""

    iterations: list[int]
    changes: list[float]  # of the target's speeds since the last look, as a share
    imbalances: list[float]  # of mass, as a share of a cell's throughflow

    @property
    def has_settled(self) -> bool:
        return (
            len(self.changes) > 1
            and max(self.changes[-2:]) < _SETTLED
            and self.imbalances[-1] < _BALANCED
        )


class DirectionJob(NamedTuple):
    """All that a worker needs."""

    mesh: Mesh
    coarse: Mesh  # whose flow is the start; it has the same layers
    watched: Floats  # the target's box: least x and y, then greatest
    highest: float
    dampings: Sequence[Damping] = DAMPINGS

    def __call__(self, stop: threading.Event | None = None, progress: object = None) -> "Flow":
        """There is no telling how many iterations are left, so it reports no progress."""
        began, attempts = time.thread_time(), list[Attempt]()
        fields = np.full(1, np.nan, np.float32)
        for damping in self.dampings:
            if not (
                attempts and attempts[-1].imbalances and np.abs(fields[:3]).max() < _ABSURD_SPEED
            ):
                fields = self._first_guess(damping, stop)
            attempts.append(self._settle(self.mesh, fields, damping, stop))
            if attempts[-1].has_settled:
                break
        inner = (
            np.nan_to_num(fields[[0, 1, 2, 4], 1:-1, 1:-1, 1:-1]).clip(-6e4, 6e4).astype(np.float16)
        )
        return Flow(inner, attempts, time.thread_time() - began)

    def _first_guess(self, damping: Damping, stop: threading.Event | None) -> NDArray[np.float32]:
        start, fields = _start(self.coarse), _start(self.mesh)
        self._settle(self.coarse, start, damping, stop)
        if np.abs(start[:3]).max() < _ABSURD_SPEED:
            _refine(start, self.coarse, fields, self.mesh)
        return fields

    def _settle(
        self,
        mesh: Mesh,
        fields: NDArray[np.float32],
        damping: Damping,
        stop: threading.Event | None,
    ) -> Attempt:
        depths = mesh.top - mesh.ground
        solver = kernels("terrain").Solver(
            mesh.xs,
            mesh.ys,
            mesh.shares,
            depths,
            mesh.roughness,
            mesh.inflow_roughness / depths[0, 0],
            fields,
        )
        columns, rows = (
            slice(*np.searchsorted(faces, ends) + np.array([0, 1]))
            for faces, ends in zip((mesh.xs, mesh.ys), self.watched.T, strict=True)
        )
        layers = slice(1, np.searchsorted(mesh.shares * depths[0, 0], 1.5 * self.highest) + 1)
        watched, least = fields[:3, columns, layers, rows], _LEAST_SPEED * fields[0, 0, layers, :1]
        attempt, before = Attempt([], [], []), watched.copy()
        for done in range(_CHECK, damping.most_iterations + 1, _CHECK):
            if stop and stop.is_set():
                raise KeyboardInterrupt
            if not (imbalance := solver.iterate(_CHECK, *damping[:4])) < 1:
                break
            changes = np.linalg.norm(watched - before, axis=0) / np.maximum(
                np.linalg.norm(watched, axis=0), least
            )
            attempt.iterations.append(done)
            attempt.changes.append(float(np.quantile(changes, _QUANTILE)))
            attempt.imbalances.append(imbalance)
            in_reach = _SETTLED * math.exp(min((damping.most_iterations - done) / _BRISK, 100))
            if attempt.has_settled or (
                done >= _LEAST_ITERATIONS and min(attempt.changes[-3:]) > in_reach
            ):
                break
            before[:] = watched
        return attempt


class Flow(NamedTuple):
    # Three digits are more than the iteration settles.
    fields: NDArray[np.float16]  # u, v, w and k, in the inflow's u*, each indexed like `Mesh.shape`
    attempts: list[Attempt]
    seconds: float

    @property
    def has_settled(self) -> bool:
        return self.attempts[-1].has_settled

    @property
    def iterations(self) -> int:
        return sum(max(each.iterations, default=0) for each in self.attempts)


def _start(mesh: Mesh) -> NDArray[np.float32]:
    """The inflow everywhere, with ghosts: u, v, w, p, k and epsilon."""
    fields = np.zeros((6, *(each + 2 for each in mesh.shape)), np.float32)
    middles = centres(mesh.shares)
    shares = np.concatenate([middles[:1], middles, 2 - middles[-1:]])[:, None]
    heights, roughness = shares * (mesh.top - mesh.ground[0, 0]), mesh.inflow_roughness
    fields[0] = np.log1p(heights / roughness) / KARMAN
    fields[4], fields[5] = 1 / ROOT_CMU, 1 / (KARMAN * (heights + roughness))
    return fields


def _refine(
    start: NDArray[np.float32], coarse: Mesh, fields: NDArray[np.float32], mesh: Mesh
) -> None:
    values = start[:, 1:-1, 1:-1, 1:-1]
    for axis, own, wanted in ((1, coarse.xs, mesh.xs), (3, coarse.ys, mesh.ys)):
        place = np.interp(centres(wanted), centres(own), np.arange(len(own) - 1))
        low = np.minimum(place.astype(int), len(own) - 3)
        part = np.expand_dims((place - low).astype(np.float32), tuple(range(1, 4 - axis)))
        values = (1 - part) * values.take(low, axis) + part * values.take(low + 1, axis)
    fields[:, 1:, 1:-1] = np.pad(values, ((0, 0), (0, 1), (0, 0), (1, 1)), "edge")


def job_for(terrain: Terrain, direction: float, pitch: float) -> DirectionJob:
    mesh = make_mesh(terrain, direction, pitch)
    local = (terrain.corners - mesh.origin) @ axes_of(direction).T
    watched = np.array([local.min(axis=0), local.max(axis=0)])
    return DirectionJob(
        mesh, make_mesh(terrain, direction, 2.5 * pitch, pitch), watched, terrain.highest
    )
