"""A case on a device: its lattice, fed with its inflow."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from windray.devices.cuda.runtime import Runtime
from windray.devices.les import PATCH, CpuLattice, GpuLattice, Lattice, Singles
from windray.flow.les.case import PAIRS_PER_SAMPLE, Case
from windray.flow.les.fluid import wind_tunnel
from windray.flow.les.inflow import Inflow, hub_layers, profile
from windray.flow.les.rotors import rotor_values

_RAMP = 2.0  # diameters that the wind goes while the rotors' forces grow, lest they make sound
_FIRST_GAIN, _CALIBRATIONS, _CLOSE_ENOUGH = 0.92, 3, 0.05


class Tunnel:
    """The device is a GPU, or a number of CPU threads. The air starts with the mean profile."""

    def __init__(self, case: Case, device: Runtime | int, *, is_empty: bool = False) -> None:
        self.case, self.inflow, box = case, Inflow(case), case.box
        self._planes = math.ceil(case.cells_per_sample) + 2
        values = wind_tunnel(case, self._planes) | ({} if is_empty else rotor_values(case))
        self.lattice: Lattice = (
            CpuLattice(values, device) if isinstance(device, int) else GpuLattice(values, device)
        )
        for z, speed in enumerate(profile(case)):
            self.lattice.fill(z * box.ny + np.arange(box.ny), np.array([[0], [speed], [0], [0]]))

    def advance(self, sample: int, gain: float, pairs: int = PAIRS_PER_SAMPLE) -> None:
        """From this sample to the next, with the inflow's gusts scaled by the gain."""
        first, part = divmod(gone := sample * self.case.cells_per_sample, 1)
        ramp = math.sin(math.pi / 2 * min(gone / (_RAMP * self.case.cells_per_diameter), 1)) ** 2
        self.lattice.write("inflow", self.inflow.planes(int(first), self._planes, gain))
        self.lattice.write("clock", np.array([part, ramp]))
        self.lattice.advance(pairs)

    def hub_layers(self) -> Singles:
        """The velocity just below and above the hubs, indexed [component, layer, y, x]."""
        ny = self.case.box.ny
        rows = hub_layers(self.case)[0] * ny + np.arange(2 * ny)
        return self._velocities(rows).reshape(3, 2, ny, -1)

    def section(self, y: int) -> Singles:
        """The velocity in an upright plane along the wind, indexed [component, z, x]."""
        return self._velocities(np.arange(self.case.box.nz) * self.case.box.ny + y)

    def _velocities(self, rows: NDArray[np.integer]) -> Singles:
        fields = self.lattice.sample(rows)[:, 1:].swapaxes(0, 1)
        # Between steps, the end cells lack what comes in from outside.
        fields[..., 0], fields[..., -1] = fields[..., 1], fields[..., -2]
        return fields


def inflow_gain(case: Case, device: Runtime | int, check: Callable[[], None]) -> float:
    """Gusts fade behind the inlet. A short, empty box shows by how much they must be raised."""
    gain, box = _FIRST_GAIN, case.box
    if not case.wind.turbulence:
        return gain
    nx = PATCH * math.ceil((box.first_rotor + 2 * box.sponge) / PATCH)
    short, (below, shares) = replace(case, box=replace(box, nx=nx)), hub_layers(case)
    lag = round(box.first_rotor / case.cells_per_sample)
    for _ in range(_CALIBRATIONS):
        tunnel, sent, arrived = Tunnel(short, device, is_empty=True), [], []
        for sample in range(lag + int(tunnel.inflow.stretch / case.cells_per_sample)):
            check()
            plane = tunnel.inflow.planes(int(sample * case.cells_per_sample), 1, 1.0)
            sent.append(plane[0, below : below + 2, :, 0].copy())
            arrived.append(tunnel.hub_layers()[0, :, :, int(box.first_rotor)].copy())
            tunnel.advance(sample, gain)
        wanted, found = (np.var(e, (0, 2)) @ shares for e in (sent[1:-lag], arrived[lag + 1 :]))
        if not math.isfinite(ratio := math.sqrt(wanted / found)):
            break  # the run itself will say that it blew up
        gain *= ratio
        if abs(ratio - 1) < _CLOSE_ENOUGH:
            break
    return gain
