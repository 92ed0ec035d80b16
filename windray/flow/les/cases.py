"""Runs the cases that the cache lacks, and says what that takes and how it goes."""

import contextlib
import math
import shutil
import tempfile
import time
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path

from windray.cluster.batch import Batch
from windray.core.errors import ComputationError, InputError
from windray.core.hardware import usable_cores
from windray.core.settings import ClusterSettings, Settings
from windray.devices.cpu.modules import built_levels
from windray.devices.cuda.runtime import NoGpuError, Runtime, count_gpus
from windray.devices.les import CpuLattice
from windray.flow.les import checkpoint
from windray.flow.les.case import Case
from windray.flow.les.fluid import still_box
from windray.flow.les.record import Outcome, Record
from windray.flow.les.simulation import BYTES_PER_CELL, SimulationJob
from windray.flow.runner import Runner
from windray.formats.wording import counted

_MEMORY_SHARE = 0.85  # of what is free
_RESULT_BYTES_PER_COLUMN = 150
_MOST_ROWS_OR_PATCHES = 2**31 - 1  # which the kernels count in an int
_PROGRESS_SECONDS = 20.0
_TIMED_BOX = 256, 40, 40  # 44 MB, which is more than a core's cache holds
_KERNEL_SHARE = 0.8  # of a run's time


def check_fit(cases: Sequence[Case], settings: Settings) -> None:
    """Raises `InputError`, before any memory is taken."""
    if not built_levels("les"):
        raise InputError("the simulator is not built; `bash run.sh` builds it for a site file")
    box = max((each.box for each in cases), key=lambda each: each.cells)
    room: float = _MOST_ROWS_OR_PATCHES * 16 * BYTES_PER_CELL
    if not settings.cluster.address:
        room = min(room, _free_bytes(_gpus(settings)))
    if (needed := BYTES_PER_CELL * box.cells) > room:
        fits = cases[0].cells_per_diameter * (room / needed) ** (1 / 3)
        advice = (
            f"les.cells_per_diameter={int(fits)} would fit" if fits >= 4 else "take fewer turbines"
        )
        raise InputError(
            f"a box of {box.nx:,} by {box.ny:,} by {box.nz:,} cells needs {needed / 1e9:,.1f} GB, "
            f"but {room / 1e9:,.1f} can be had; {advice}"
        )


def simulate_cases(cases: Sequence[Case], runner: Runner) -> list[Outcome]:
    """Raises `ComputationError` at the end if any has failed."""
    assert runner.settings
    paths = [checkpoint.path_of(each) for each in cases]
    records = {path: record for path in paths if (record := checkpoint.load(path))}
    shares = {
        path: records[path].samples / case.samples if path in records else 0.0
        for path, case in zip(paths, cases, strict=True)
    }
    # By their paths, so that two equal layouts are simulated once.
    missing = {path: case for path, case in zip(paths, cases, strict=True) if shares[path] < 1}
    if finished := len(shares) - len(missing):
        runner.say(f"Taking {counted(finished, 'finished case')} from {paths[0].parent}")
    failures = []
    if missing:
        _check_cache(paths[0].parent, list(missing.values()), runner.say)
        batch, cluster = _plan(list(missing.values()), [shares[each] for each in missing], runner)
        for index, result in batch.results(cluster):
            path = list(missing)[index]
            if isinstance(result, ComputationError):
                failures.append(result)
                continue
            records[path] = result
            if runner.settings.cluster.address:  # its worker may have another disk
                with contextlib.suppress(OSError):
                    checkpoint.store(path, result)
    if failures:
        raise failures[0]
    return [Outcome(case, records[path]) for path, case in zip(paths, cases, strict=True)]


def _plan(
    cases: list[Case], shares: list[float], runner: Runner
) -> tuple[Batch[Record | ComputationError], ClusterSettings | None]:
    settings = runner.settings
    assert settings
    address, gpus = settings.cluster.address, _gpus(settings)
    largest = max(cases, key=lambda each: each.box.cells)
    box, needed = largest.box, BYTES_PER_CELL * largest.box.cells
    cores = settings.cores if isinstance(settings.cores, int) else usable_cores()
    most = gpus or min(cores, int(_free_bytes(0) // needed))
    workers = max(
        min(most, len(cases), int(settings.workers if settings.workers != "auto" else most)), 1
    )
    # All the cores stay busy to the end only if the cases go round evenly.
    workers = workers if gpus else next(n for n in range(workers, 0, -1) if len(cases) % n == 0)
    threads = cores if address else max(cores // workers, 1)
    updates = [each.box.cells * each.steps for each in cases]
    left = sum(each * (1 - share) for each, share in zip(updates, shares, strict=True))
    seconds = left / (_updates_per_second() * min(cores, threads * workers))
    expected = f"about {_spoken(seconds)} on {counted(cores, 'core')}"
    if gpus:
        expected = f"{left:.2g} cell updates on {counted(workers, 'GPU')}"
    runner.say(
        f"Simulating {counted(len(cases), 'case')}: {'up to ' * (len(cases) > 1)}"
        f"{box.cells:,} cells ({box.nx} by {box.ny} by {box.nz}) of {box.cell:.3g} m, "
        f"in {needed / 1e6:,.0f} MB, for {largest.steps:,} steps; {expected}"
        + ", and less on a larger cluster"
        * bool(address)
    )
    if any(shares):
        runner.say(f"Going on from a checkpoint, with {1 - left / sum(updates):.0%} done")
    device = settings.device.kind if gpus or address else "cpu"
    batch = Batch(
        [SimulationJob(each, device, threads) for each in cases],
        workers,
        _RESULT_BYTES_PER_COLUMN * box.nx * box.ny,
        runner.stop,
        lambda line: runner.say(f"windray: {line}"),
        _Progress(updates, shares, runner.say),
        threads,
        device != "cpu",
    )
    pays = address or (workers > 1 and (gpus or seconds >= 2 * settings.cluster.min_seconds))
    return batch, settings.cluster if pays else None


def _updates_per_second() -> float:
    """On each core. It is timed, because one CPU is seven times as fast as another."""
    lattice = CpuLattice(still_box(*_TIMED_BOX, viscosity=0.01))
    seconds = min(timeit.repeat(lambda: lattice.advance(1), number=1, repeat=3))
    return _KERNEL_SHARE * 2 * math.prod(_TIMED_BOX) / seconds


class _Progress:
    def __init__(self, sizes: list[int], shares: list[float], say: Callable[[str], None]) -> None:
        self._sizes, self._shares, self._say = sizes, list(shares), say
        self._first: tuple[float, float] | None = None
        self._due = 0.0

    def __call__(self, index: int, share: float) -> None:
        self._shares[index], now = share, time.monotonic()
        done = sum(a * b for a, b in zip(self._sizes, self._shares, strict=True)) / sum(self._sizes)
        if self._first is None:
            self._first, self._due = (now, done), now + _PROGRESS_SECONDS / 4
        elif now > self._due and done > self._first[1]:
            left = (now - self._first[0]) * (1 - done) / (done - self._first[1])
            self._say(f"{done:4.0%} done, about {_spoken(left)} to go")
            self._due = now + max(_PROGRESS_SECONDS, left / 20)


def _check_cache(folder: Path, cases: list[Case], say: Callable[[str], None]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        if shutil.disk_usage(folder).free > 2 * BYTES_PER_CELL * max(e.box.cells for e in cases):
            return
        cause = "there is too little room"
    except OSError as error:
        cause = str(error.strerror)
    say(f"windray: {folder}: {cause}; set WINDRAY_CACHE, or a stopped run cannot go on")


def _gpus(settings: Settings) -> int:
    """On this machine."""
    if settings.device.kind == "cpu" or settings.cluster.address:
        return 0
    try:
        return count_gpus()
    except NoGpuError:
        return 0


def _free_bytes(gpus: int) -> float:
    import psutil

    return _MEMORY_SHARE * (Runtime(0).free_bytes if gpus else psutil.virtual_memory().available)


def _spoken(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"
