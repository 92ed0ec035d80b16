"""Batches of layouts on a plane. The headers in kernels/plane/ say how each operation works."""

from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from windray.core.arrays import Floats
from windray.core.plane import Plane, PlaneRegion, Rose, sector_of
from windray.core.raster import Raster
from windray.devices.farm import PADDING, whole_packs
from windray.devices.quota import Quota
from windray.devices.structs import BATCH, BATCH_SETTINGS, PLANE

# In the plane's own units, indexed [layout, slot, axis], or [slot, axis] for a single one.
Layouts: TypeAlias = NDArray[np.float32]

# As in kernels/plane/.
VACANT = 2.0**20
NO_PLACE = -1e29
_RELAX_VECTORS = 15
_TREE_FLOATS = 3 + PADDING
_TURBULENT_ARRAYS = 7

_PAIRS_PER_MOVE = 4  # pairs of turbines, in one direction, that cost what a move on a grid does
_CALL_MOVES = 4000
_TURBULENT_COST = 3


class BatchSettings(NamedTuple):
    """See BatchSettings in kernels/plane/plane.hpp."""

    steps: int = 0
    looks: int = 1
    windows: int = 0
    slot: int = 0
    temperature: float = 0.0
    least_radius: float = 1.0
    most_radius: float = 1.0
    far_radius: float = 1.0
    jump_share: float = 0.0
    pattern: tuple[float, ...] = (0,) * 8


class Population(NamedTuple):
    """Layouts with their values; more is better."""

    layouts: Layouts
    values: Floats

    def best(self, count: int = 1) -> "Population":
        order = np.argsort(-self.values, kind="stable")[:count]
        return Population(self.layouts[order], self.values[order])

    def joined(self, other: "Population") -> "Population":
        return Population(
            np.vstack([self.layouts, other.layouts]), np.append(self.values, other.values)
        )

    def whole(self) -> "Population":
        """Those with no vacancy."""
        whole = (self.layouts < VACANT).all(axis=(1, 2))
        return Population(self.layouts[whole], self.values[whole])

    @property
    def top(self) -> float:
        return float(self.values.max())


class Memory(Protocol):
    """A device's arrays, and the kernels that work on them."""

    def empty(self, size: int, dtype: DTypeLike) -> Any: ...
    def upload(self, array: NDArray[Any]) -> Any: ...
    def download(self, array: Any) -> NDArray[Any]: ...
    def address(self, array: Any) -> int: ...
    def run(self, model: str, name: str, width: int, structs: tuple[Any, ...]) -> None: ...


class PlaneKernels:
    """For one thread at a time. No operation changes the layouts that it is given."""

    def __init__(
        self, plane: Plane, rng: np.random.Generator, memory: Memory, quota: Quota
    ) -> None:
        self.plane = plane
        self.rng = rng
        self.work = 0  # in moves on a grid that would take about as long
        self.sketching = plane.sketch is not None
        self._memory = memory
        self._arrays: list[Any] = []  # that the structs point to
        stride = whole_packs(plane.count + len(plane.fixed))
        self._ints_each = 2 * stride + PADDING
        tree = _TREE_FLOATS + 1 if plane.costs else 0
        loads = len(plane.rose.directions)
        loads = _TURBULENT_ARRAYS * (loads + 1) if plane.is_linearised else loads
        self._floats_each = stride * max(3 + len(plane.roses) + loads + tree, 2 * _RELAX_VECTORS)
        # How many layouts the device works on at once.
        self.width = quota.teams_of(4 * (self._ints_each + self._floats_each))
        self._ints = memory.empty(self.width * self._ints_each, np.int32)
        self._floats = memory.empty(self.width * self._floats_each, np.float32)
        self._roses = {False: plane.rose, True: plane.sketch or plane.rose}
        self._structs = {key: self._describe(rose, stride) for key, rose in self._roses.items()}

    @property
    def directions(self) -> int:
        """Weighted by their cost."""
        return len(self._roses[self.sketching].directions) * (
            _TURBULENT_COST if self.plane.is_linearised else 1
        )

    def evaluate(self, layouts: Layouts) -> Population:
        """A value is the farm's yield, counted in lone turbines."""
        return self.anneal(layouts, BatchSettings())

    def anneal(self, layouts: Layouts, settings: BatchSettings) -> Population:
        return self._run("anneal_batch", layouts, settings, settings.steps * settings.looks)[0]

    def repair(self, layouts: Layouts, settings: BatchSettings) -> Population:
        vacancies = int(np.count_nonzero(layouts[0, :, 0] >= VACANT))
        return self._run("repair_batch", layouts, settings, vacancies * settings.windows)[0]

    def propose(self, layouts: Layouts, settings: BatchSettings) -> tuple[Floats, Layouts]:
        """For each layout and window: its value with `settings.slot` filled, and that place."""
        windows = settings.windows
        population, places = self._run(
            "propose_batch", layouts, settings, windows * settings.looks, windows
        )
        found = self._memory.download(places).reshape(len(layouts), windows, 3)
        return population.values[:, None] + found[..., 2], found[..., :2]

    def relax(self, layouts: Layouts, iterations: int) -> Population:
        """A value is the sum of the squared overlaps that are left, negated."""
        return self._run("relax_batch", layouts, BatchSettings(iterations), iterations)[0]

    def _run(
        self,
        kernel: str,
        layouts: Layouts,
        settings: BatchSettings,
        looks: int,
        places_each: int = 0,
    ) -> tuple[Population, Any]:
        memory, (items, size, _) = self._memory, layouts.shape
        assert layouts.dtype == np.float32
        assert 0 < size <= self.plane.count
        points, values = memory.upload(layouts), memory.empty(items, np.float64)
        places, teams = memory.empty(3 * items * places_each, np.float32), min(items, self.width)
        arrays = map(memory.address, (points, values, places, self._ints, self._floats))
        sizes = (items, size, teams, places_each, self._ints_each, self._floats_each)
        batch = np.array([(*arrays, *sizes, self.rng.bit_generator.random_raw())], BATCH)
        structs = (
            self._structs[self.sketching],
            batch,
            np.array([tuple(settings)], BATCH_SETTINGS),
        )
        memory.run(self.plane.model, kernel, teams, structs)
        pairs = items * (size + looks) * size * self.directions
        self.work += _CALL_MOVES + pairs // _PAIRS_PER_MOVE
        return Population(
            memory.download(points).reshape(layouts.shape), memory.download(values)
        ), places

    def _describe(self, rose: Rose, stride: int) -> NDArray[Any]:
        plane, ground, costs = self.plane, self.plane.ground, self.plane.costs
        edges, radii = _edges(ground), np.concatenate([plane.fixed_radii, plane.radii])
        sectors = sector_of(np.degrees(np.arctan2(*-rose.directions.T)))
        directions = np.column_stack(
            [rose.directions, sectors, rose.curves.reshape(len(rose.curves), -1)]
        )
        arrays = (edges, directions, ground.spots, plane.fixed)
        described = (
            *map(self._keep, (*arrays, np.pad(radii, (0, stride - len(radii))))),
            self._raster(costs.by_place if costs else None),
            self._raster(plane.yields),
            self._raster(*plane.roses),
            *map(len, arrays),
            *(ground.circle, plane.discs_inside, plane.margin, *plane.ellipse.eccentricity),
            *(rose.spread, rose.edge_width, rose.blur),
            (*rose.fitted.width, *rose.fitted.dilution, rose.fitted.reach),
            tuple(rose.turbulent),
            *((costs.tree_price, *costs.substation) if costs else (0, 0, 0)),
        )
        return np.array([described], PLANE)

    def _raster(self, raster: Raster | None = None, *more: Raster) -> tuple[float, ...]:
        if not raster:
            return (0,) * 7
        shape, layers = raster.values.shape[::-1], np.array([e.values for e in (raster, *more)])
        return self._keep(layers), *shape, *raster.south_west, *raster.nodes_per_unit

    def _keep(self, array: Floats) -> int:
        self._arrays.append(self._memory.upload(array.astype(np.float32)))
        return self._memory.address(self._arrays[-1])


def _edges(ground: PlaneRegion) -> Floats:
    """Corners are rounded to one step, on which their differences are exact in binary32."""
    step = float(np.spacing(np.float32(ground.extent)))
    rings = [np.rint(ring / step) * step for ring in ground.rings]
    edges = np.vstack([np.empty((0, 4)), *(np.hstack([r[:-1], np.diff(r, axis=0)]) for r in rings)])
    squares = (edges[:, 2:] ** 2).sum(axis=1)
    return np.column_stack([edges[squares > 0], 1 / squares[squares > 0]])
