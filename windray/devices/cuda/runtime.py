"""Every call into CuPy: finding GPUs, compiling, memory, streams and launches."""

import importlib
import importlib.util
import math
import os
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from windray.core.errors import brief
from windray.core.plane import MODELS as PLANE_MODELS
from windray.devices.cuda.signatures import (
    KERNELS,
    LES,
    LES_KERNELS,
    PLANE_KERNELS,
    TEAM_WIDTH,
    TEAMS_PER_BLOCK,
    Pointer,
)
from windray.devices.structs import FARM_MEMORY
from windray.kernels import as_one_source

DeviceArray: TypeAlias = Any  # cupy.ndarray

_DRIVER = Path("/proc/driver/nvidia")


class NoGpuError(Exception):
    """No GPU can be used. `expected` if nothing suggests that the user counted on one."""

    def __init__(self, reason: str, *, expected: bool = False) -> None:
        super().__init__(reason)
        self.expected = expected


def count_gpus() -> int:
    """The number of visible GPUs, at least one, or `NoGpuError` with what to do about it."""
    if importlib.util.find_spec("cupy") is None:
        if not _DRIVER.exists():
            raise NoGpuError("there is no NVIDIA driver", expected=True)
        raise NoGpuError(
            "CuPy is missing; install windray with its gpu extra: pip install '.[gpu]'"
        )
    try:
        count = int(importlib.import_module("cupy").cuda.runtime.getDeviceCount())
    except Exception as error:
        if "cudaErrorInsufficientDriver" in str(error):
            raise NoGpuError("the NVIDIA driver is missing or older than CUDA 12") from None
        hidden = "cudaErrorNoDevice" in str(error)
        raise NoGpuError("no GPU is visible" if hidden else brief(error), expected=hidden) from None
    if count == 0:
        raise NoGpuError("no GPU is visible", expected=True)
    return count


def program(model: str) -> tuple[str, tuple[str, ...]]:
    """The source and options from which NVRTC builds a model's kernels."""
    if model == LES:
        return as_one_source("les/entry.cu"), ("--std=c++17",)
    # Two units in the last place are close enough, and the exact forms are slow subroutines.
    rounding = ("--prec-div=false", "--prec-sqrt=false")
    source = as_one_source("plane/entry.cu" if model in PLANE_MODELS else "grid/entry.cu")
    return source, ("--std=c++17", f"-DWINDRAY_MODEL={model}", *rounding)


def by_value(value: object, kind: np.dtype[Any]) -> NDArray[Any]:
    """CuPy passes a NumPy array of one element by value.

    It would describe a struct's fields anew at every launch, so it gets plain bytes.
    """
    return np.array([value], kind).view(f"V{kind.itemsize}" if kind.names else kind)


class Runtime:
    """One GPU. Each thread works on a stream of its own, which `enter` selects."""

    def __init__(self, ordinal: int) -> None:
        if "CUPY_CACHE_DIR" not in os.environ and not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111
            os.environ.setdefault("CUPY_CACHE_IN_MEMORY", "1")
        # The default of 8 would make the searches on one GPU queue up behind each other.
        os.environ.setdefault("CUDA_DEVICE_MAX_CONNECTIONS", "32")
        self._cupy = importlib.import_module("cupy")
        self._device = self._cupy.cuda.Device(ordinal)
        self._local = threading.local()
        self._lock = threading.Lock()
        self._waiting_since: dict[int, float] = {}
        self._kernels: dict[str, dict[str, Any]] = {}
        properties = self._cupy.cuda.runtime.getDeviceProperties(ordinal)
        self.name: str = properties["name"].decode()
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.free_bytes: int = self._device.mem_info[0]

    def enter(self) -> None:
        self._device.use()
        if not hasattr(self._local, "stream"):
            self._local.stream = self._cupy.cuda.Stream(non_blocking=True)
            # Waiting on a stream spins; this event sleeps, and leaves the core to CPU workers.
            self._local.idle = self._cupy.cuda.Event(block=True, disable_timing=True)
        self._local.stream.use()

    def empty(self, size: int, dtype: DTypeLike) -> DeviceArray:
        return self._cupy.empty(max(size, 1), dtype)

    def upload(self, array: NDArray[Any]) -> DeviceArray:
        """Returns once the copy is whole, so that other streams may read it."""
        flat = np.ascontiguousarray(array).ravel()
        copy = self.empty(flat.size, flat.dtype)
        if flat.size:
            copy.set(flat)
        self.wait()
        return copy

    def download(self, array: DeviceArray) -> NDArray[Any]:
        self.wait()
        return np.asarray(array.get())

    def wait(self) -> None:
        self._waiting_since[threading.get_ident()] = time.monotonic()
        try:
            self._local.idle.record()
            self._local.idle.synchronize()
        finally:
            del self._waiting_since[threading.get_ident()]

    def longest_wait(self) -> float:
        """The seconds for which some thread has now been in `wait`."""
        now = time.monotonic()
        return now - min(self._waiting_since.copy().values(), default=now)

    @staticmethod
    def address(array: DeviceArray) -> int:
        return int(array.data.ptr)

    def launch(
        self, model: str, name: str, width: int, memory: object, /, **arguments: Any
    ) -> None:
        """Queues a kernel on at least `width` teams. Structs are given as tuples."""
        values = [by_value(memory, FARM_MEMORY)]
        for parameter, kind in KERNELS[name].items():
            value = arguments[parameter]
            if isinstance(kind, Pointer):
                assert value.dtype == kind.element, f"{name}: {parameter} is {value.dtype}"
            values.append(value if isinstance(kind, Pointer) else by_value(value, kind))
        self.run(model, name, width, tuple(values))

    def run(self, model: str, name: str, width: int, structs: tuple[Any, ...]) -> None:
        """Like `launch`, with arguments that are ready for CuPy."""
        blocks = math.ceil(width / TEAMS_PER_BLOCK)
        threads = TEAM_WIDTH * min(width, TEAMS_PER_BLOCK)
        self._compiled(model)[name]((blocks,), (threads,), structs)

    def record(self, model: str, launches: Callable[[], None]) -> Callable[[], None]:
        """As a CUDA graph, which queues them all again with one call."""
        self._compiled(model)  # loading a module is not allowed while recording
        self._local.stream.begin_capture()
        try:
            launches()
        finally:
            graph = self._local.stream.end_capture()
        return partial(graph.launch, self._local.stream)

    def _compiled(self, model: str) -> dict[str, Any]:
        with self._lock:
            if model not in self._kernels:
                source, options = program(model)
                module = self._cupy.RawModule(code=source, options=options)
                own = PLANE_KERNELS if model in PLANE_MODELS else KERNELS
                names = LES_KERNELS if model == LES else own
                self._kernels[model] = {name: module.get_function(name) for name in names}
            return self._kernels[model]
