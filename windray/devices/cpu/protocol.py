"""The types of what grid.cpp binds. Argument meanings are in the kernel headers."""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int32]
Strip: TypeAlias = tuple[int, int]


class Kernels(Protocol):
    def reset(self, cells: Ints, /) -> None: ...
    def refill(
        self, strip: Strip, first_stride: int, stale_gains: Floats, seed: int, /
    ) -> None: ...
    def power(self) -> float: ...
    def prune(self, most: int, /) -> None: ...
    def morph(
        self, strip: Strip, cells: Ints, price: float, values: NDArray[np.float64], /
    ) -> None: ...
    def greedy(
        self, strip: Strip, stride: int, looks: int, stale_gains: Floats, seed: int, /
    ) -> bool: ...
    def anneal(
        self,
        strip: Strip,
        steps: int,
        exact: bool,
        temperature: float,
        reluctance: float,
        price_rate: float,
        slack: float,
        proposals: Ints,
        price: float,
        seed: int,
        /,
    ) -> tuple[float, int, int]: ...
    def tabu(
        self,
        strip: Strip,
        tenure: int,
        windows: int,
        half_columns: int,
        half_rows: int,
        candidates: int,
        trail: Ints,
        seed: int,
        /,
    ) -> tuple[int, int, float]: ...
    def beam(
        self,
        strip: Strip,
        most: int,
        stride: int,
        price: float,
        toll: float,
        table: Floats,
        seed: int,
        /,
    ) -> None: ...
