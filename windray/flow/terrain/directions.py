"""Solves the directions that the cache lacks, and says what that takes and how it goes."""

import math
from collections.abc import Sequence
from typing import Any

from windray.cluster.batch import Batch
from windray.core.errors import ComputationError, InputError
from windray.core.hardware import usable_cores
from windray.core.settings import ClusterSettings
from windray.devices.cpu.modules import built_levels
from windray.flow.runner import Runner
from windray.flow.terrain import cache
from windray.flow.terrain.field import WindField
from windray.flow.terrain.mesh import COARSEST_PITCH, Terrain, pitch_for
from windray.flow.terrain.solver import (
    BYTES_PER_CELL,
    SECONDS_PER_CELL,
    DirectionJob,
    Flow,
    job_for,
)
from windray.formats.wording import counted

_MEMORY_SHARE = 0.8  # of what is free
_STORED_BYTES_PER_CELL = 8


def solve_directions(
    terrain: Terrain, cells: int | None, directions: Sequence[float], runner: Runner
) -> list[WindField]:
    """Raises `ComputationError` at the end if any has not settled."""
    pitch = pitch_for(terrain, cells)
    jobs = [job_for(terrain, each, pitch) for each in directions]
    flows = {i: flow for i, job in enumerate(jobs) if (flow := cache.load(cache.path_of(job)))}
    for index, flow in flows.items():
        runner.record(_entry(jobs[index], flow, is_cached=True))
    if missing := [i for i in range(len(jobs)) if i not in flows]:
        batch, cluster = _plan([jobs[i] for i in missing], pitch, len(flows), runner)
        for place, flow in batch.results(cluster):
            flows[missing[place]], job = flow, jobs[missing[place]]
            try:
                cache.store(cache.path_of(job), flow)
            except OSError as error:
                runner.say(
                    f"windray: {cache.folder()}: {error.strerror}; set WINDRAY_CACHE to keep the "
                    "flow"
                )
            runner.record(_entry(job, flow, is_cached=False))
            retried = f", at attempt {len(flow.attempts)}" * (len(flow.attempts) > 1)
            runner.say(
                f"{len(flows)} of {len(jobs)}: {job.mesh.direction:g}\N{DEGREE SIGN} "
                f"{'settled' if flow.has_settled else 'has NOT settled'} after {flow.iterations} "
                "iterations "
                f"and {flow.seconds:.1f} s{retried}"
            )
    else:
        runner.say(f"The flow for {counted(len(jobs), 'direction')} is taken from {cache.folder()}")
    if failed := [f"{jobs[i].mesh.direction:g}" for i in sorted(flows) if not flows[i].has_settled]:
        raise ComputationError(
            f"the flow from {', '.join(failed)} degrees has not settled, even with more damping, "
            "and is not used. "
            "Look for spikes and cliffs in the map, or give fewer `terrain.cells`"
        )
    return [WindField(job.mesh, flows[i]) for i, job in enumerate(jobs)]


def _plan(
    jobs: list[DirectionJob], pitch: float, cached: int, runner: Runner
) -> tuple[Batch[Flow], ClusterSettings | None]:
    import psutil

    if not built_levels("terrain"):
        raise InputError(
            "the flow solver is not built; `bash run.sh` builds it when it is given a site file"
        )
    settings, cells = runner.settings, max(each.mesh.cells for each in jobs)
    cluster = settings.cluster if settings else None
    limits = (settings.cores, settings.workers) if settings else ()
    cores = min([each for each in limits if isinstance(each, int)] or [usable_cores()])
    needed, free = BYTES_PER_CELL * cells, _MEMORY_SHARE * psutil.virtual_memory().available
    if needed > free and not (cluster and cluster.address):
        raise InputError(
            f"a mesh of {cells:,} cells needs {needed / 1e9:.1f} GB, but {free / 1e9:.1f} can be "
            "had; give fewer `terrain.cells`"
        )
    workers = max(min(cores, len(jobs), int(free // needed)), 1)
    seconds = SECONDS_PER_CELL * cells * math.ceil(len(jobs) / workers)
    here = f"about {seconds:.0f} s on {counted(workers, 'core')}"
    runner.say(
        "Solving the flow for "
        f"{counted(len(jobs), 'direction')}{f' ({cached} more are cached)' * bool(cached)}: "
        f"up to {cells:,} cells, the finest {pitch:g} m long, in {needed / 1e6:,.0f} MB each; "
        + (f"{here}, and less on a larger cluster" if cluster and cluster.address else here)
    )
    if pitch > 1.2 * COARSEST_PITCH:
        runner.say(
            f"windray: cells of {pitch:g} m miss small hills; more `terrain.cells` make them finer"
        )
    pays = cluster and (cluster.address or (workers > 1 and seconds >= 2 * cluster.min_seconds))
    batch = Batch(
        jobs,
        workers,
        _STORED_BYTES_PER_CELL * cells,
        runner.stop,
        lambda line: runner.say(f"windray: {line}"),
    )
    return batch, cluster if pays else None


def _entry(job: DirectionJob, flow: Flow, is_cached: bool) -> dict[str, Any]:
    """For the journal."""
    figures = {"cells": job.mesh.cells, "iterations": flow.iterations, "seconds": flow.seconds}
    state = {"settled": flow.has_settled, "cached": is_cached}
    return {
        "direction": job.mesh.direction,
        **figures,
        **state,
        "attempts": [each._asdict() for each in flow.attempts],
    }
