"""The wind at the inlet, in lattice units: a logarithmic profile, and gusts that never repeat."""

import math

import numpy as np

from windray.core.arrays import Floats
from windray.devices.les import Singles
from windray.flow.les.case import Case
from windray.flow.les.mann import LENGTH_PER_HEIGHT, mann_box

_STRETCH = 21  # diameters of wind that come from one Mann box
_HIGHEST_FOR_LENGTH = 100.0  # metres, above which eddies grow no larger


def profile(case: Case) -> Floats:
    """The mean speed in each layer."""
    heights, roughness = case.box.centres(case.box.nz), case.wind.roughness
    if not roughness:
        return np.full(len(heights), case.lattice_speed)
    at_hub = math.log1p(case.turbine.hub_height / roughness)
    return np.asarray(case.lattice_speed * np.log1p(heights / roughness) / at_hub)


def hub_layers(case: Case) -> tuple[int, Floats]:
    """The layer below the hubs, and the shares of it and of the next."""
    below, part = divmod(case.turbine.hub_height / case.box.cell - 0.5, 1)
    return int(below), np.array([1 - part, part])


class Inflow:
    """Planes of cells across the wind, numbered as they arrive. One Mann box fades into the next,
    so memory does not grow with the duration. The seed and the inlet's size decide them."""

    def __init__(self, case: Case) -> None:
        self._case, self._mean = case, profile(case)
        self.stretch = 14 * math.ceil(_STRETCH * case.cells_per_diameter / 14)
        self._overlap = self.stretch // 7
        self._held, self._box = -2, np.zeros(0, np.float32)
        self._recent: dict[int, Singles] = {}

    def planes(self, first: int, count: int, gain: float) -> Singles:
        """Indexed [plane, z, y, component]. With a gain of 1 they have the case's intensity."""
        box, wind = self._case.box, self._case.wind
        planes = np.zeros((count, box.nz, box.ny, 3), np.float32)
        if wind.turbulence:
            wanted, known = range(first, first + count), self._recent
            self._recent = {i: known[i] if i in known else self._gusts(i) for i in wanted}
            planes[:] = list(self._recent.values())
            planes *= gain * wind.turbulence * self._case.lattice_speed
        planes[..., 0] += self._mean[:, None]
        return planes

    def _gusts(self, plane: int) -> Singles:
        index, place = divmod(plane, self.stretch)
        if index != self._held:
            if index != self._held + 1:
                self._box = self._new_box(index - 1)
            self._box = end = self._box[:, self.stretch :].copy()
            self._held, self._box = index, self._new_box(index)
            # The squares of the two shares add up to one, which keeps the variance.
            angles = np.linspace(0, np.pi / 2, self._overlap)[:, None, None]
            start = self._box[:, : self._overlap]
            start[:] = np.sin(angles) * start + np.cos(angles) * end
        return np.moveaxis(self._box[:, place], 0, -1).copy()

    def _new_box(self, index: int) -> Singles:
        case, box = self._case, self._case.box
        length = LENGTH_PER_HEIGHT * min(case.turbine.hub_height, _HIGHEST_FOR_LENGTH) / box.cell
        rng = np.random.default_rng([case.wind.seed % 2**64, index + 1])
        gusts = mann_box((self.stretch + self._overlap, box.nz, box.ny), length, rng)
        below, shares = hub_layers(case)
        gusts /= np.sqrt(gusts[0, :, below : below + 2].var(axis=(0, 2)) @ shares)
        return gusts[:, ::-1]  # the air that is farthest downwind passes first
