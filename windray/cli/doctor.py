"""`windray doctor`: what this machine offers, whether it computes rightly, and how fast."""

import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from windray.cli.config import Composer
from windray.core import hardware
from windray.core.errors import brief
from windray.core.grid import Grid
from windray.core.settings import Settings
from windray.core.version import __version__
from windray.devices import selfcheck
from windray.devices.cpu.device import Cpu
from windray.devices.cpu.modules import built_levels, simd_level
from windray.devices.cuda.device import Gpu
from windray.devices.cuda.runtime import NoGpuError, count_gpus
from windray.devices.device import Device
from windray.devices.farm import Group
from windray.problems.contest.generator import generate
from windray.problems.contest.model import ContestProblem
from windray.search.grid.anneal import Annealer
from windray.search.grid.greedy import fill
from windray.search.task import Budget

_TIMING_SECONDS = 1.0


def run(arguments: Namespace) -> int:
    """Fails if a device that is there does not work. Having no GPU is no failure."""
    settings = Composer().settings(arguments.settings)
    machine, grid = hardware.describe(), generate("hard", count=1)[0].grid()
    print(f"windray {__version__}, Python {machine['python']}, {machine['system']}")
    print(f"CPU: {machine['cpu']}, {machine['usable_cores']} usable cores, SIMD {simd_level()}")
    healthy = _examine(Cpu(hardware.usable_cores()), grid, settings)
    try:
        gpus = count_gpus()
    except NoGpuError as error:
        print(f"GPU: none, because {error}")
        return 0 if healthy and machine["gpus"] == "0" else 1
    for ordinal in range(gpus):
        try:
            gpu = Gpu(settings.gpu, ordinal)
        except Exception as error:
            print(f"GPU {ordinal}: cannot be opened ({brief(error)})")
            healthy = False
            continue
        print(
            f"GPU {ordinal}: {gpu.runtime.name}, {gpu.runtime.multiprocessors} multiprocessors, "
            f"{gpu.runtime.free_bytes / 2**30:.1f} GiB free, "
            f"{gpu.threads} searches of {gpu.quota.teams} warps"
        )
        healthy &= _examine(gpu, grid, settings) and _examine_simulation(gpu)
    return 0 if healthy else 1


def _examine_simulation(gpu: Gpu) -> bool:
    if not built_levels("les"):
        return True
    from windray.flow.les.selfcheck import check

    try:
        check(gpu.runtime)
    except Exception as error:
        print(f"  the simulator's self-check FAILED ({brief(error)})")
        return False
    print("  the simulator's self-check passed")
    return True


def _examine(device: Device, grid: Grid, settings: Settings) -> bool:
    try:
        selfcheck.check(device, ContestProblem.self_check_space())
        rate = _steps_per_second(device, grid, settings)
    except Exception as error:  # whatever a driver raises is the finding
        print(f"  self-check FAILED ({brief(error)})")
        if "nvrtc" in str(error).lower():
            print("  NVRTC comes with the gpu extra: pip install '.[gpu]'")
        return False
    print(f"  self-check passed; annealing keeps {rate:,.0f} steps a second in all")
    return True


def _steps_per_second(device: Device, grid: Grid, settings: Settings) -> float:
    def anneal(seed: int) -> float:
        farm = device.farm(grid, np.random.default_rng(seed), Group(1, settings.algorithm.strips))
        fill(farm, Budget(_TIMING_SECONDS), farm.rows, settings.algorithm.greedy.max_stride)
        annealer, start = Annealer(farm, settings.algorithm.anneal), time.monotonic()
        annealer.cool(
            Budget(_TIMING_SECONDS), farm.rows, settings.schedule.rounds[0].heat, tidy=False
        )
        return farm.steps / (time.monotonic() - start)

    with ThreadPoolExecutor(device.threads) as pool:
        return sum(pool.map(anneal, range(device.threads)))
