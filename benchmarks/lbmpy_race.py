"""The lattice Boltzmann kernel beside lbmpy's: whether they agree, and their speeds on one core.

    python benchmarks/lbmpy_race.py

It needs `pip install lbmpy`, which is under the GPL and no part of windray. lbmpy takes some
minutes to write its kernels. Run nothing else meanwhile.
"""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import lbmpy
import numpy as np
import pystencils
from lbmpy.advanced_streaming import Timestep

from windray.core.settings_loader import load_settings
from windray.devices.cpu.modules import simd_level
from windray.devices.les import CpuLattice
from windray.flow.les import selfcheck
from windray.flow.les.box import Box, box_around
from windray.flow.les.case import PAIRS_PER_SAMPLE, Case, TurbineGroup, Wind
from windray.flow.les.fluid import still_box
from windray.flow.les.record import Record
from windray.flow.les.tunnel import Tunnel

_OMEGA, _ROUNDS = 1.9, 15
_STENCIL = lbmpy.LBStencil(lbmpy.Stencil.D3Q27)
_METHOD = {
    "stencil": _STENCIL,
    "method": lbmpy.Method.CUMULANT,
    "compressible": True,
    "relaxation_rate": _OMEGA,
}


def plain_lattice(side: int) -> CpuLattice:
    """With lbmpy's physics: rates of one above second order, and no Galilean correction."""
    values = still_box(side, side, side, (1 / _OMEGA - 0.5) / 3) | {"galilean": 0}
    values["rates"][1:] = 0
    return CpuLattice(values)


def largest_difference(side: int = 16) -> float:
    """Of a population, after two steps from a random state, away from our walls."""
    config = lbmpy.LBMConfig(**_METHOD, zero_centered=False, kernel_type="collide_only")
    collide, lattice = lbmpy.create_lb_function(lbm_config=config), plain_lattice(side)
    velocities = np.array(_STENCIL.stencil_entries)
    weights, slots = np.where(velocities, 1 / 6, 2 / 3).prod(axis=1), (velocities + 1) @ [9, 3, 1]
    noise = np.random.default_rng(0).normal(0, 0.05, (side, side, side, 27))
    f = np.asfortranarray(weights * (1 + 3 * velocities @ [0.06, -0.03, 0.02] + noise))

    def ours(slot: int) -> Any:
        rows = lattice.read_population(slot)[: side * side * (side + 16)]
        return rows.reshape(side, side, -1)[..., :side].T

    for i, slot in enumerate(slots):
        ours(slot)[:] = f[..., i] - weights[i]
    lattice.advance(1)
    for _ in range(2):
        padded = np.asfortranarray(np.pad(f, [(1, 1)] * 3 + [(0, 0)], "wrap"))
        collide(src=padded)
        for i, velocity in enumerate(velocities):
            f[..., i] = np.roll(padded[1:-1, 1:-1, 1:-1, i], velocity, (0, 1, 2))
    found = np.stack([ours(slot) for slot in slots], axis=-1) + weights
    return float(np.abs(found - f)[:, :, 2:-2].max())


def row_of_ten() -> Case:
    turbine, points = selfcheck.specimen().turbine, np.arange(10)[:, None] * [560.0, 0]
    box = box_around(points, 270, 10, 80, 110, 0, 0.077, load_settings(les={"height": 5}).les)
    return Case(box, (TurbineGroup(points, turbine),), Wind(8, 0.077, 2e-4, 0), 1200)


def their_kernel(box: Box, **physics: float) -> Callable[[], None]:
    """With no force and no boundaries."""
    config = pystencils.CreateKernelConfig(
        target=pystencils.Target.CurrentCPU, default_dtype="float32"
    )
    config.cpu.vectorize.enable = config.cpu.vectorize.assume_inner_stride_one = True
    field = pystencils.fields("src(27): float32[3D]", layout="fzyx")
    kernels = [
        lbmpy.create_lb_function(
            lbm_config=lbmpy.LBMConfig(
                **_METHOD, **physics, streaming_pattern="esotwist", timestep=parity
            ),
            lbm_optimisation=lbmpy.LBMOptimisation(symbolic_field=field, cse_global=True),
            config=config,
        )
        for parity in (Timestep.EVEN, Timestep.ODD)
    ]
    populations = np.zeros((box.nx + 2, box.ny + 2, box.nz + 2, 27), np.float32, order="F")

    def run() -> None:
        for kernel in kernels * PAIRS_PER_SAMPLE:
            kernel(src=populations)

    return run


def our_kernel(case: Case) -> Callable[[], None]:
    """It has no plain form: the limiter, the correction, forces and boundaries are always there."""
    tunnel = Tunnel(case, 1, is_empty=True)
    tunnel.advance(0, 0.0)
    return lambda: tunnel.lattice.advance(PAIRS_PER_SAMPLE)


def whole_step(case: Case) -> Callable[[], None]:
    """With rotors, the inflow and the averaging. It prints its memory too."""
    tracemalloc.start()
    tunnel, record = Tunnel(case, 1), Record.begin(case, 1.0)
    record.samples = case.spin_up_samples

    def run() -> None:
        tunnel.advance(record.samples, record.gain)
        record.take(tunnel)

    run()
    print(f"Memory peaks at {tracemalloc.get_traced_memory()[1] / case.box.cells:.0f} bytes a cell")
    tracemalloc.stop()
    return run


def main() -> None:
    print(f"After two steps, populations differ from lbmpy's by {largest_difference():.1e}")
    box = (case := row_of_ten()).box
    runs = {
        "lbmpy, plain": their_kernel(box),
        "lbmpy, limited and corrected": their_kernel(
            box, fourth_order_correction=0.01, galilean_correction=True
        ),
        f"windray's kernel, {simd_level()}": our_kernel(case),
        "windray's whole step": whole_step(case),
    }
    millions = 2 * PAIRS_PER_SAMPLE * box.cells / 1e6
    rates: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(_ROUNDS):
        for name, run in runs.items():
            began = time.process_time()
            run()
            rates[name].append(millions / (time.process_time() - began))
    print(f"Million cell updates a second, in a box of {box.nx} by {box.ny} by {box.nz}:")
    for name, own in rates.items():
        print(f"  {name}: {np.median(own):.0f} ({min(own):.0f} to {max(own):.0f})")


if __name__ == "__main__":
    main()
