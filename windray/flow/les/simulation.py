"""One case from start to end, on whichever device the worker has."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from windray.core.errors import ComputationError, brief
from windray.devices.cuda.runtime import NoGpuError, Runtime, count_gpus
from windray.flow.les import checkpoint, selfcheck
from windray.flow.les.case import Case
from windray.flow.les.record import Record
from windray.flow.les.tunnel import Tunnel, inflow_gain
from windray.formats.wording import counted

BYTES_PER_CELL = 128

_CHECKPOINT_SECONDS = 60.0
_MOST_CHECKPOINT_SHARE = 0.03  # of the time


@dataclass(frozen=True)
class SimulationJob:
    case: Case
    device: str = "cpu"  # or cuda, or auto
    threads: int = 1

    def __call__(
        self,
        stop: threading.Event | None = None,
        progress: Callable[[float], None] = lambda _: None,
    ) -> Record | ComputationError:
        """Goes on from a checkpoint, and leaves one if it is stopped. A failure is returned, so
        that other cases go on."""
        try:
            return self._simulate(stop or threading.Event(), progress)
        except ComputationError as error:
            return error
        except MemoryError as error:
            return ComputationError(f"{self.case.box.cells:,} cells do not fit ({brief(error)})")

    def _simulate(self, stop: threading.Event, progress: Callable[[float], None]) -> Record:
        def check_stop() -> None:
            if stop.is_set():
                raise KeyboardInterrupt

        case, device, path = self.case, self._device(), checkpoint.path_of(self.case)
        began, record = time.monotonic(), checkpoint.load(path)
        if record and record.samples == case.samples:
            return record
        if not (record and (tunnel := _resumed(case, device))):
            record = Record.begin(case, inflow_gain(case, device, check_stop))
            tunnel = Tunnel(case, device)
        record.device = counted(device, "core") if isinstance(device, int) else device.name
        began, due = began - record.seconds, time.monotonic() + _CHECKPOINT_SECONDS
        while record.samples < case.samples:
            progress(record.samples / case.samples)
            tunnel.advance(record.samples, record.gain)
            record.take(tunnel)
            record.seconds, is_done = (
                (now := time.monotonic()) - began,
                record.samples == case.samples,
            )
            if is_done or stop.is_set() or now > due:
                with contextlib.suppress(OSError):  # the caller has warned of a cache that fails
                    checkpoint.store(path, record, None if is_done else tunnel.lattice)
                due = now + max(
                    _CHECKPOINT_SECONDS, (time.monotonic() - now) / _MOST_CHECKPOINT_SHARE
                )
                check_stop()
        return record

    def _device(self) -> Runtime | int:
        """Ray shows a worker its own GPU alone."""
        if self.device == "cpu":
            return self.threads
        try:
            count_gpus()
            selfcheck.check(gpu := Runtime(0))
        except Exception as error:  # whatever a driver raises
            if isinstance(error, NoGpuError) and self.device == "auto":
                return self.threads
            raise ComputationError(
                f"the GPU cannot be used ({brief(error)}); device=cpu does without it"
            ) from None
        return gpu


def _resumed(case: Case, device: Runtime | int) -> Tunnel | None:
    tunnel = Tunnel(case, device)
    return tunnel if checkpoint.restore(checkpoint.path_of(case), tunnel.lattice) else None
