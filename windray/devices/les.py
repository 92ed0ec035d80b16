"""The arrays and kernels of one large-eddy simulation, on CPU threads or on a GPU."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windray.devices.cpu.modules import kernels
from windray.devices.cuda.runtime import Runtime, by_value
from windray.devices.cuda.signatures import LES, LES_KERNELS, TEAM_WIDTH, TEAMS_PER_BLOCK
from windray.devices.structs import INT, SIMULATION, WORD

Singles: TypeAlias = NDArray[np.float32]

PATCH, CURVE_POINTS, POLAR_POINTS = 16, 512, 1441
# What a step changes, beside the populations.
STATE = ("outflow", "ground", "forces", "states", "markers")

_PAGE, _LINE = 1024, 16  # in numbers of binary32
_ARRAYS = [name for name in SIMULATION.names or () if SIMULATION[name] == WORD]


class Lattice(ABC):
    """`values` gives the members of Simulation in kernels/les/simulation.hpp, but for the
    populations and their layout. What it leaves out is zero."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.nx, self.ny, self.nz = (int(values[name]) for name in ("nx", "ny", "nz"))
        pitch = self.nx + PATCH * bool(values.get("is_periodic"))
        # Three cache lines apart within a page, or all 27 arrays would compete for the same sets.
        self._stride = (pitch * self.ny * self.nz // _PAGE + 1) * _PAGE + 3 * _LINE
        self._given = {name: np.asarray(values.get(name, _NOTHING)) for name in _ARRAYS[1:]}
        self._arrays = {name: self._upload(_words(each)) for name, each in self._given.items()}
        self._arrays["populations"] = self._allocate(27 * self._stride + _PAGE)
        self._struct = np.zeros((), SIMULATION)
        addresses = {name: self._address(each) for name, each in self._arrays.items()}
        self._skipped = _LINE + -addresses["populations"] // 4 % _LINE  # for the cell before all
        addresses["populations"] += 4 * self._skipped
        for name, value in {**values, **addresses, "pitch": pitch, "stride": self._stride}.items():
            self._struct[name] = value

    def read(self, name: str) -> NDArray[Any]:
        given = self._given[name]
        words = self._download(self._arrays[name])[: given.nbytes // 4]
        return words.view(given.dtype).reshape(given.shape).copy()

    def write(self, name: str, values: NDArray[Any]) -> None:
        if values.size:
            self._set(self._arrays[name], _words(values.astype(self._given[name].dtype)))

    def read_population(self, index: int) -> Singles:
        """One of the 27 arrays, with its padding. On a CPU it is no copy."""
        return self._download(self._population(index))

    def write_population(self, index: int, values: Singles) -> None:
        self._set(self._population(index), values)

    def sample(self, rows: NDArray[np.integer]) -> Singles:
        """The density less one and the velocity, indexed [row, field, x]; a row is z·ny + y."""
        fields = np.empty((len(rows), 4, self.nx), np.float32)
        return self._visit("sample_rows", rows.astype(INT), fields)

    def fill(self, rows: NDArray[np.integer], fields: NDArray[np.floating]) -> None:
        """Puts these rows in equilibrium, at fields like those of `sample`."""
        whole = np.broadcast_to(fields, (len(rows), 4, self.nx))
        self._visit("fill_rows", rows.astype(INT), np.array(whole, np.float32, order="C"))

    def _population(self, index: int) -> Any:
        first = self._skipped + index * self._stride
        return self._arrays["populations"][first : first + self._stride]

    @abstractmethod
    def advance(self, pairs: int) -> None:
        """Takes twice as many steps; only between pairs are the populations in their own cells."""

    @abstractmethod
    def _visit(self, kernel: str, rows: NDArray[np.int32], fields: Singles) -> Singles: ...
    @abstractmethod
    def _allocate(self, size: int) -> Any: ...
    @abstractmethod
    def _upload(self, values: Singles) -> Any: ...
    @abstractmethod
    def _download(self, array: Any) -> Singles: ...
    @abstractmethod
    def _set(self, array: Any, values: Singles) -> None: ...
    @abstractmethod
    def _address(self, array: Any) -> int: ...


class CpuLattice(Lattice):
    def __init__(self, values: Mapping[str, Any], threads: int = 1) -> None:
        super().__init__(values)
        self._stepper = kernels("les").Stepper(self._struct.tobytes(), threads)

    def advance(self, pairs: int) -> None:
        self._stepper.advance(2 * pairs)

    def _visit(self, kernel: str, rows: NDArray[np.int32], fields: Singles) -> Singles:
        getattr(self._stepper, kernel)(rows, fields)
        return fields

    def _allocate(self, size: int) -> Singles:
        return np.zeros(size, np.float32)

    def _upload(self, values: Singles) -> Singles:
        return values.copy()

    def _download(self, array: Singles) -> Singles:
        return array

    def _set(self, array: Singles, values: Singles) -> None:
        array[:] = values

    def _address(self, array: Singles) -> int:
        return int(array.ctypes.data)


class GpuLattice(Lattice):
    def __init__(self, values: Mapping[str, Any], runtime: Runtime) -> None:
        self._runtime, self._graphs = runtime, dict[int, Callable[[], None]]()
        runtime.enter()
        super().__init__(values)

    def advance(self, pairs: int) -> None:
        if pairs not in self._graphs:
            self._graphs[pairs] = self._runtime.record(LES, partial(self._queue, 2 * pairs))
        self._graphs[pairs]()

    def _queue(self, steps: int) -> None:
        own = self._struct
        markers = own["line_count"] * own["blade_count"] * own["station_count"]
        items = self.nx * self.ny * self.nz, markers, own["rotor_count"], own["member_count"]
        for step in range(steps):
            for kernel, count in zip(LES_KERNELS, items, strict=False):
                self._launch(kernel, int(count), by_value(step, INT))

    def _launch(self, kernel: str, items: int, *arguments: Any) -> None:
        if items:
            teams = max(math.ceil(items / TEAM_WIDTH), TEAMS_PER_BLOCK)
            self._runtime.run(LES, kernel, teams, (by_value(self._struct, SIMULATION), *arguments))

    def _visit(self, kernel: str, rows: NDArray[np.int32], fields: Singles) -> Singles:
        listed, own = self._runtime.upload(rows), self._runtime.upload(fields)
        self._launch(kernel, len(rows) * self.nx, listed, by_value(len(rows), INT), own)
        return self._download(own).reshape(fields.shape)

    def _allocate(self, size: int) -> Any:
        return self._runtime.empty(size, np.float32)

    def _upload(self, values: Singles) -> Any:
        return self._runtime.upload(values)

    def _download(self, array: Any) -> Singles:
        return self._runtime.download(array)

    def _set(self, array: Any, values: Singles) -> None:
        array.set(values)
        self._runtime.wait()

    def _address(self, array: Any) -> int:
        return self._runtime.address(array)


_NOTHING = np.zeros(0, np.float32)


def _words(values: NDArray[Any]) -> Singles:
    """CuPy has no arrays of structs, so everything travels as words of four bytes."""
    return np.ascontiguousarray(values).ravel().view(np.float32)
