"""A stand-in for the part of CuPy that windray uses. It runs the kernels through emulator.hpp.

Put its parent folder first on the module path. The environment controls it:

CUDA_VISIBLE_DEVICES   the GPUs there are (default: one)
EMULATOR_CACHE         a folder for compiled kernels (required)
EMULATOR_FLAGS         more options for g++
EMULATOR_SMS           multiprocessors of each GPU (default: 1)
EMULATOR_FAULT         any number of DEVICE:KIND, where KIND is one of
                       driver, memory, wrong, crash, hang or lies
"""

import ctypes
import fcntl
import hashlib
import itertools
import os
import re
import subprocess
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np

_HEADER = Path(__file__).parents[1] / "emulator.hpp"
_LAUNCHES_BEFORE_A_CRASH = 200  # more than the self-check makes
_HONEST_DOWNLOADS = 10
_WAITS_BEFORE_A_HANG = 200
_capturing = threading.local()
_launches, _downloads, _waits = itertools.count(), itertools.count(), itertools.count()


def _visible():
    return [name for name in os.environ.get("CUDA_VISIBLE_DEVICES", "0").split(",") if name]


def _faulty(kind):
    return any(f"{name}:{kind}" in os.environ.get("EMULATOR_FAULT", "") for name in _visible())


class ndarray:  # noqa: N801
    def __init__(self, host):
        self._host = host
        self.dtype, self.size = host.dtype, host.size
        self.data = SimpleNamespace(ptr=host.ctypes.data)

    def __getitem__(self, part):
        assert isinstance(part, slice), "anything else would make CuPy compile a kernel"
        assert part.stop <= self.size
        return ndarray(self._host[part])

    def get(self):
        copy = self._host.copy()
        if _faulty("lies") and copy.dtype == np.float32 and next(_downloads) > _HONEST_DOWNLOADS:
            copy[: copy.size // 2] = 0  # every turbine moves to the west edge
        return copy

    def set(self, array):
        assert (array.dtype, array.shape) == (self.dtype, self._host.shape)
        self._host[...] = array


def empty(size, dtype):
    if _faulty("memory"):
        raise MemoryError(f"Out of memory allocating {size} elements")
    # Garbage, as on a device: NaN as floats, and far out of range as indices.
    host = np.full(size * np.dtype(dtype).itemsize // 4, 0x7FF8DEAD, np.uint32)
    return ndarray(host.view(dtype))


def build(code, options=()):
    """Compiles each source once, even when several processes ask for it together."""
    launchers = "".join(f"EMULATE({name})\n" for name in re.findall(r"\nWR_KERNEL (\w+)", code))
    source = _HEADER.read_text().replace("#pragma once", "") + code + launchers
    portable = [option for option in options if option.startswith(("-D", "--std"))]
    flags = ["-O1", "-U_FORTIFY_SOURCE", *portable, *os.environ.get("EMULATOR_FLAGS", "").split()]
    name = hashlib.sha256((source + str(flags)).encode()).hexdigest()[:16]
    library = Path(os.environ["EMULATOR_CACHE"], f"{name}.so")
    with library.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not library.exists():
            command = ["g++", "-shared", "-fPIC", *flags, "-x", "c++", "-", "-o", library]
            plain = {key: value for key, value in os.environ.items() if key != "LD_PRELOAD"}
            subprocess.run(command, input=source, text=True, check=True, env=plain)
    return ctypes.CDLL(str(library))


class RawModule:
    def __init__(self, *, code, options):
        if _faulty("wrong"):
            code = code.replace("return sqrtf(a);", "return 1.01f * sqrtf(a);")
            code = code.replace("0.5f * rotor.area", "0.51f * rotor.area")
        self._library = build(code, options)

    def get_function(self, name):
        launcher = getattr(self._library, f"launch_{name}")

        def launch(grid, block, arguments):
            if (graph := getattr(_capturing, "graph", None)) is not None:
                graph.append((launch, grid, block, arguments))
                return
            number = next(_launches)
            if _faulty("crash") and number > _LAUNCHES_BEFORE_A_CRASH:
                raise RuntimeError("cudaErrorIllegalAddress: an illegal memory access")
            (blocks,), (threads,) = grid, block
            assert blocks > 0
            assert threads in (32, 64, 96, 128)
            values = [_by_value(argument) for argument in arguments]
            addresses = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
            sizes = (ctypes.c_size_t * len(values))(*(value.nbytes for value in values))
            count = ctypes.c_size_t(len(values))
            if fault := launcher(blocks, threads, number + 1, addresses, sizes, count):
                raise RuntimeError(f"{name}: " + ("diverged" if fault == 1 else "wrong arguments"))

        return launch


def _by_value(argument):
    if isinstance(argument, ndarray):
        return np.array([argument.data.ptr], np.uint64)
    assert isinstance(argument, np.ndarray), "CuPy would pass a Python number as 64 bits"
    assert argument.size == 1
    return argument


def _device_count():
    if _faulty("driver"):
        raise RuntimeError("cudaErrorInsufficientDriver: CUDA driver version is insufficient")
    if not _visible():
        raise RuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
    return len(_visible())


def _properties(ordinal):
    assert ordinal < _device_count()
    return {"name": b"Emulator", "multiProcessorCount": int(os.environ.get("EMULATOR_SMS", "1"))}


def _nothing():
    """Launches end before they return, so there is nothing to select or wait for."""


def _synchronize():
    if _faulty("hang") and next(_waits) > _WAITS_BEFORE_A_HANG:
        threading.Event().wait()


def _begin_capture():
    _capturing.graph = []


def _end_capture():
    graph, _capturing.graph = _capturing.graph, None
    return SimpleNamespace(launch=lambda stream: [launch(*rest) for launch, *rest in graph])


cuda = SimpleNamespace(
    runtime=SimpleNamespace(getDeviceCount=_device_count, getDeviceProperties=_properties),
    Device=lambda ordinal: SimpleNamespace(use=_nothing, mem_info=(2**30, 2**30)),
    Stream=lambda *, non_blocking: SimpleNamespace(
        use=_nothing, begin_capture=_begin_capture, end_capture=_end_capture
    ),
    Event=lambda *, block, disable_timing: SimpleNamespace(
        record=_nothing, synchronize=_synchronize
    ),
)
