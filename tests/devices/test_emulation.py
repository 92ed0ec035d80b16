"""The emulation's power to find faults in the GPU's source."""

import os
import subprocess
import sys

import pytest
from support import PATIENCE, ROOT

from windray import ContestProblem
from windray.devices import selfcheck
from windray.devices.cuda import runtime
from windray.devices.cuda.device import Gpu


@pytest.mark.slow
def test_removing_a_barrier_fails_the_self_check(emulated_gpu, monkeypatch, settings):
    source, options = runtime.program("Jensen")
    # Without it, lanes subtract a baseline that the first lane has already set to zero.
    barrier = "const float without = list_.gain[0];\n    team::sync();"
    assert source.count(barrier) == 1
    broken = source.replace(barrier, "const float without = list_.gain[0];")
    monkeypatch.setattr(runtime, "program", lambda model: (broken, options))
    settings.gpu.teams_per_multiprocessor = 6
    with pytest.raises(selfcheck.SelfCheckError):
        selfcheck.check(Gpu(settings.gpu), ContestProblem.self_check_space())


@pytest.mark.slow
def test_the_kernels_stay_in_bounds_under_address_sanitizer(emulator_cache):
    def library(name):
        return subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()

    environment = {
        **os.environ,
        "EMULATOR_CACHE": emulator_cache,
        "EMULATOR_FLAGS": "-O0 -fsanitize=address",
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so')}",
        "PYTEST_ADDOPTS": "",
        "ASAN_OPTIONS": "detect_leaks=0",
    }
    chosen = "emulated and (self_check or (never_lose and (wide or column or cap)))"
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-qs", "tests/devices/test_farm.py", "-k", chosen],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "4 passed" in run.stdout
