"""A farm that stays in a GPU's memory. Each method queues a few short launches."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.grid import Grid
from windray.core.settings import GpuSettings, TabuSettings
from windray.devices.cpu.host import TilingRules, array_sizes, tiling
from windray.devices.cuda.decomposition import Strips, repeat
from windray.devices.cuda.runtime import DeviceArray, Runtime
from windray.devices.cuda.signatures import TEAMS_PER_BLOCK
from windray.devices.farm import (
    PADDING,
    AnnealSlice,
    BeamPass,
    Farm,
    Rows,
    beam_rows,
    occupied_cells,
    whole_packs,
)
from windray.devices.quota import Quota
from windray.devices.structs import ANNEAL_STATE

_MAPS_PER_SLICE = 8
_SLICES_PER_COUNT = 8
_BYTES = 4  # of every element in a team's arrays


class CudaFarm(Farm):
    slice_seconds = 0.01

    def __init__(
        self,
        grid: Grid,
        rng: np.random.Generator,
        runtime: Runtime,
        wind: DeviceArray,
        quota: Quota,
        settings: GpuSettings,
        least_turbines: int,
    ) -> None:
        super().__init__(grid, rng)
        self._runtime, self._quota, self._settings = runtime, quota, settings
        self._rules = TilingRules(settings.strip_rows, settings.gap_rows, least_turbines)
        self._slices = 0
        self._turbines = 0  # when last counted; close enough for choosing the number of strips
        self._wind = wind  # kept alive, since the struct holds only its address
        ints, floats = array_sizes(grid.height, self.capacity)
        self._ints, self._floats = runtime.empty(ints, np.int32), runtime.empty(floats, np.float32)
        self._memory = (
            (
                runtime.address(wind),
                grid.width,
                grid.height,
                grid.max_count,
                grid.clearance_squared,
                grid.clearance,
            ),
            self.capacity,
            runtime.address(self._ints),
            runtime.address(self._floats),
        )
        self._scratch: dict[str, DeviceArray] = {}
        self._proposals: dict[bytes, tuple[DeviceArray, float]] = {}
        self.load(as_layout())

    @property
    def count(self) -> int:
        self._turbines = int(self._runtime.download(self._ints[:1])[0])
        return self._turbines

    def power(self) -> float:
        total = self._array("total", 1, np.float64)
        self._launch("sum_power", 1, total=total)
        return float(self._runtime.download(total)[0])

    def layout(self) -> Layout:
        slots = self._runtime.download(self._floats[: 2 * (self.capacity + PADDING)])
        return occupied_cells(*slots.reshape(2, -1))

    def load(self, layout: Layout) -> None:
        assert len(layout) <= self.capacity
        self._launch("arrange_cells", 1, cells=self._runtime.upload(layout), size=len(layout))
        self._turbines = len(layout)
        self._measure()

    def prune(self, most: int) -> None:
        self._launch("prune_farm", 1, most=most)

    def morph(self, strip: Rows, target: Layout, price: float = 0.0) -> NDArray[np.float64]:
        cells, values = strip.select(target), self._array("values", strip.height + 1, np.float64)
        self._launch(
            "morph_strip",
            1,
            strip=strip,
            cells=self._runtime.upload(cells),
            size=len(cells),
            price=price,
            values=values,
        )
        return self._runtime.download(values)

    def greedy(self, strip: Rows, stride: int) -> Iterator[None]:
        teams = min(strip.height, self._quota.teams)
        gains = self._array("row gains", strip.height + PADDING, np.float32)
        best = {
            "strip": strip,
            "gains": gains,
            "columns": self._array("columns", strip.height, np.int32),
        }
        count = self.count
        while count < self.grid.max_count:
            for _ in range(_MAPS_PER_SLICE):
                self._launch(
                    "map_gains",
                    teams,
                    stride=stride,
                    teams=teams,
                    seed=self.seed(),
                    **best,
                )
                self._launch("add_peaks", 1, least_share=self._settings.greedy_share, **best)
                before, count = count, self.count
                if count == before:
                    return
            yield

    def anneal(
        self,
        strip: Rows,
        steps: int,
        proposals: NDArray[np.int32],
        conditions: AnnealSlice,
        price: float,
    ) -> float:
        """A block of teams shares each strip, so that a step is short and none is thrown away."""
        blocks = max(self._quota.teams // TEAMS_PER_BLOCK, 1)
        self._slices += 1
        turbines = self.count if self._slices % _SLICES_PER_COUNT == 0 else self._turbines
        tiles = tiling(self.grid, strip, turbines, blocks, self._rules)
        strips, ints, floats = tiles[["strips", "ints_each", "floats_each"]].item()
        tiles["ints"] = self._runtime.address(self._array("ints", strips * ints, np.int32))
        tiles["floats"] = self._runtime.address(self._array("floats", strips * floats, np.float32))
        tiles["seed"] = self.seed()
        table, widening = self._widened(proposals)
        # More candidates make "no turbine" rarer by as much.
        conditions = conditions._replace(reluctance=conditions.reluctance + math.log(widening))
        states = self._array("states", ANNEAL_STATE.itemsize // _BYTES * strips, np.int32)
        self._search(
            "anneal_strips",
            strips * TEAMS_PER_BLOCK,
            tiles.item(),
            settings=(strip, steps, *conditions),
            proposals=table,
            kinds=len(proposals),
            price=price,
            states=states,
        )
        found = self._runtime.download(states).view(ANNEAL_STATE)
        self.steps += int(found["steps"].sum())
        return float(found["price"].mean())

    def tabu(self, strip: Rows, tenure: int, settings: TabuSettings) -> None:
        walk = (
            strip,
            settings.iterations,
            tenure,
            settings.windows,
            settings.half_columns,
            settings.half_rows,
            whole_packs(settings.candidates),
        )
        self._search_strips(
            "tabu_strips", self._apart(strip), 4 * settings.iterations, settings=walk
        )
        self._runtime.wait()

    def refill(self, strip: Rows, first_stride: int) -> None:
        stale_gains = strip.height + PADDING
        self._search_strips(
            "refill_strips", self._apart(strip), 0, stale_gains, first_stride=first_stride
        )
        self._runtime.wait()

    def beam(self, strip: Rows, sweep: BeamPass) -> None:
        strips, most = self._apart(strip), self.grid.room(strip.height)
        rows = beam_rows(self._subdomain_capacity(strips), most)
        affordable = self._quota.bytes // (2 * strips.number * rows * _BYTES)
        width = whole_packs(max(1, min(sweep.width * self._settings.beam_widening, affordable)))
        beam = (strip, width, most, sweep.stride, sweep.price, sweep.toll)
        self._search_strips("beam_strips", strips, 0, rows * width, settings=beam)
        self._runtime.wait()

    def _apart(self, strip: Rows) -> Strips:
        """The strip and as many like it as cannot interact."""
        return repeat(strip, 2 * self.grid.halo, self.rows, self._quota.teams)

    def _subdomain_capacity(self, strips: Strips) -> int:
        return self.grid.room(strips.height + 2 * self.grid.halo)

    def _search_strips(
        self,
        kernel: str,
        strips: Strips,
        extra_ints: int = 0,
        extra_floats: int = 0,
        /,
        **arguments: Any,
    ) -> None:
        """Searches the strips with as many replicas as fit."""
        capacity = self._subdomain_capacity(strips)
        farm_ints, farm_floats = array_sizes(strips.height + 2 * self.grid.halo, capacity)
        ints, floats = farm_ints + extra_ints, farm_floats + extra_floats
        replicas = max(1, self._quota.teams_of((ints + floats) * _BYTES) // strips.number)
        teams = strips.number * replicas
        address = self._runtime.address
        decomposition = (
            *strips,
            replicas,
            capacity,
            ints,
            floats,
            farm_ints,
            farm_floats,
            address(self._array("ints", teams * ints, np.int32)),
            address(self._array("floats", teams * floats, np.float32)),
            address(self._array("team gains", teams + PADDING, np.float32)),
            self.seed(),
        )
        self._search(kernel, teams, decomposition, **arguments)

    def _search(self, kernel: str, teams: int, decomposition: object, /, **arguments: Any) -> None:
        self._launch(kernel, teams, decomposition=decomposition, **arguments)
        cells = self._array("cells", 2 * self.grid.max_count, np.int32)
        self._launch("gather_strips", 1, decomposition=decomposition, cells=cells)
        self._measure()

    def _widened(self, proposals: NDArray[np.int32]) -> tuple[DeviceArray, float]:
        """Fills the lanes that a warp has to spare, and returns by what factor."""
        if (key := proposals.tobytes()) not in self._proposals:
            wide = proposals.copy()
            wide[:, -1] = [whole_packs(candidates) for candidates in proposals[:, -1]]
            factor = float(wide[:, -1].sum() / proposals[:, -1].sum())
            self._proposals[key] = self._runtime.upload(wide), factor
        return self._proposals[key]

    def _measure(self) -> None:
        teams = min(self._quota.teams, self.grid.max_count)
        self._launch("measure_loads", teams, teams=teams)

    def _array(self, purpose: str, size: int, dtype: type[np.generic]) -> DeviceArray:
        """Scratch that is kept from one slice to the next, and grows as needed."""
        if purpose not in self._scratch or self._scratch[purpose].size < size:
            self._scratch[purpose] = self._runtime.empty(size, dtype)
        return self._scratch[purpose][:size]

    def _launch(self, kernel: str, width: int, /, **arguments: Any) -> None:
        self._runtime.launch(self.grid.model, kernel, width, self._memory, **arguments)
