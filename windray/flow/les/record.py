"""What is gathered from a simulation as it runs, and the results that follow from it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats
from windray.core.errors import ComputationError
from windray.flow.les.case import BLOCKS, PAIRS_PER_SAMPLE, Case
from windray.flow.les.inflow import hub_layers
from windray.flow.les.tunnel import Tunnel

_FRAMES, _SAMPLES_PER_FRAME, _MOST_PIXELS = 36, 2, 100_000  # of the animation
_ABSURD_SPEED = 0.5  # on the lattice


@dataclass
class Record:
    """Speeds are in m/s. Sums hold the velocity's three components, then the first's square."""

    samples: int  # taken so far
    gain: float  # on the inflow's gusts
    seconds: float  # of the clock on the wall
    device: str
    powers: Floats  # in kW, indexed [sample, turbine]
    thrusts: Floats  # in kN, likewise
    hub_sums: Floats  # indexed [sum, layer, y, x]
    section_sums: Floats  # indexed [sum, z, x]
    frames: NDArray[np.float16]  # of the speed at hub height, indexed [frame, y, x]
    last_speed: NDArray[np.float32]  # the same, in every cell

    @classmethod
    def begin(cls, case: Case, gain: float) -> "Record":
        box, history, stride = case.box, (case.samples, len(case.points)), frame_stride(case)
        frames = min(_FRAMES, case.averaged_samples // _SAMPLES_PER_FRAME)
        return cls(
            0,
            gain,
            0.0,
            "",
            np.zeros(history),
            np.zeros(history),
            np.zeros((4, 2, box.ny, box.nx)),
            np.zeros((4, box.nz, box.nx)),
            np.zeros((frames, -(-box.ny // stride), -(-box.nx // stride)), np.float16),
            np.zeros((box.ny, box.nx), np.float32),
        )

    def take(self, tunnel: Tunnel) -> None:
        """Raises `ComputationError` if the flow has blown up."""
        case, layers = tunnel.case, tunnel.hub_layers()
        if not np.abs(layers).max() < _ABSURD_SPEED:
            raise ComputationError(
                f"the flow from {case.box.direction:g} degrees blew up after "
                f"{2 * PAIRS_PER_SAMPLE * (self.samples + 1):,} steps; try a lower les.mach, or "
                "les.smagorinsky=0.1"
            )
        self.powers[self.samples], self.thrusts[self.samples] = _loads(tunnel)
        self.samples += 1
        if self.samples <= case.spin_up_samples:
            return
        layers *= case.speed_unit
        section = case.speed_unit * tunnel.section(section_row(case))
        for sums, velocity in ((self.hub_sums, layers), (self.section_sums, section)):
            sums[:3] += velocity
            sums[3] += velocity[0].astype(float) ** 2
        frame, between = divmod(case.samples - self.samples, _SAMPLES_PER_FRAME)
        if frame < len(self.frames) and not between:
            self.last_speed[:] = np.tensordot(hub_layers(case)[1], np.hypot(*layers[:2]), 1)
            self.frames[-1 - frame] = self.last_speed[:: frame_stride(case), :: frame_stride(case)]


@dataclass(frozen=True)
class Outcome:
    """A finished simulation. Fields hold the mean velocity's components, then the streamwise
    deviation over the wind's free speed."""

    case: Case
    record: Record

    @property
    def frame_seconds(self) -> float:
        return 2 * PAIRS_PER_SAMPLE * _SAMPLES_PER_FRAME * self.case.step_seconds

    def block_powers(self) -> Floats:
        return self._blocks(self.record.powers)

    def thrusts(self) -> Floats:
        return np.asarray(self._blocks(self.record.thrusts).mean(axis=0))

    def at_hub_height(self) -> Floats:
        """Indexed [field, y, x]. Mixing the layers' gusts first would smooth them away."""
        return np.tensordot(self._fields(self.record.hub_sums), hub_layers(self.case)[1], (1, 0))

    def section(self) -> Floats:
        """Through the turbine that is farthest upwind, indexed [field, z, x]."""
        return self._fields(self.record.section_sums)

    def arrived(self) -> tuple[float, float]:
        """The speed and the turbulence, across the box and a diameter before the first rotor."""
        column = int(self.case.box.first_rotor - self.case.cells_per_diameter)
        speeds, *_, intensities = self.at_hub_height()[:, :, column]
        return float(speeds.mean()), float(np.sqrt(np.mean(intensities**2)))

    def _fields(self, sums: Floats) -> Floats:
        fields = sums / self.case.averaged_samples
        fields[3] = np.sqrt((fields[3] - fields[0] ** 2).clip(0)) / self.case.wind.speed
        return fields

    def _blocks(self, history: Floats) -> Floats:
        """Means indexed [block, turbine]. A turbine's blocks begin as much earlier as the wind
        reaches it earlier. All then average over the same gusts, and so the blocks of their sum
        are as independent as their own."""
        case = self.case
        to_go = case.box.nx - case.box.in_cells(case.points)[:, 0]
        firsts = case.spin_up_samples - np.round(to_go / case.cells_per_sample).astype(int)
        window = np.take_along_axis(history, np.arange(case.averaged_samples)[:, None] + firsts, 0)
        return np.asarray(window.reshape(BLOCKS, -1, len(firsts)).mean(axis=1))


def standard_error(blocks: Floats) -> Floats:
    """Of the mean over the first axis."""
    return np.asarray(blocks.std(axis=0, ddof=1) / math.sqrt(len(blocks)))


def frame_stride(case: Case) -> int:
    return math.ceil(math.sqrt(case.box.nx * case.box.ny / _MOST_PIXELS))


def section_row(case: Case) -> int:
    x, y = case.box.in_cells(case.points).T
    return int(y[x.argmin()])


def _loads(tunnel: Tunnel) -> tuple[Floats, Floats]:
    """A disc's power is its curve's, at the free speed that it estimates."""
    case, states = tunnel.case, tunnel.lattice.read("states")
    ends = np.cumsum([len(each.points) for each in case.groups])
    winds = np.split(case.speed_unit * states["wind"].astype(float), ends[:-1])
    powers = np.concatenate(
        [e.turbine.power(own) for e, own in zip(case.groups, winds, strict=True)]
    )
    kilonewtons = case.turbine.air_density * (case.box.cell * case.speed_unit) ** 2 / 1000
    if case.blades:
        shaft = kilonewtons * case.speed_unit * states["power"][: ends[0]]
        powers[: ends[0]] = case.blades.efficiency * shaft
    return powers, kilonewtons * states["thrust"]
