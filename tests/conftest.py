import copy
import importlib
import os
import sys
from dataclasses import replace

import pytest
from hypothesis import settings as hypothesis_settings
from support import EMULATOR

from windray.core.guards import GUARDS, LOOPBACK
from windray.core.processes import collect_garbage_rarely
from windray.core.settings_loader import load_settings
from windray.devices.cpu.device import Cpu
from windray.devices.cpu.modules import built_levels, simd_levels
from windray.devices.cuda.device import Gpu
from windray.devices.cuda.runtime import NoGpuError, count_gpus

# Before any test imports MLflow or Ray.
os.environ.update(GUARDS | LOOPBACK)
os.environ.pop("MLFLOW_TRACKING_URI", None)
collect_garbage_rarely()

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_report_header():
    return f"SIMD levels that this CPU runs, and that are tested: {', '.join(simd_levels())}"


def pytest_collection_modifyitems(items):
    """Files with slow tests come first, so that the workers end together."""
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """No test reads or fills the user's."""
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(scope="session")
def default_settings():
    return load_settings()


@pytest.fixture
def settings(default_settings):
    return copy.deepcopy(default_settings)


@pytest.fixture(scope="session")
def emulator_cache(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    return os.environ.get("EMULATOR_CACHE") or str(shared)


@pytest.fixture
def emulated_gpu(monkeypatch, emulator_cache):
    """Makes `import cupy` find the emulator, in this process and its children."""
    monkeypatch.setenv("EMULATOR_CACHE", emulator_cache)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0")
    monkeypatch.setenv("PYTHONPATH", str(EMULATOR), prepend=os.pathsep)
    monkeypatch.syspath_prepend(EMULATOR)
    real = sys.modules.pop("cupy", None)
    yield importlib.import_module("cupy")
    del sys.modules["cupy"]
    if real:
        sys.modules["cupy"] = real


@pytest.fixture(params=[*built_levels("grid"), "emulated", "cuda"])
def device(request, monkeypatch, settings):
    return open_device(request, monkeypatch, settings)


@pytest.fixture(
    params=[*built_levels("plane"), pytest.param("emulated", marks=pytest.mark.slow), "cuda"]
)
def plane_device(request, monkeypatch, settings):
    return open_device(request, monkeypatch, settings)


def open_device(request, monkeypatch, settings):
    if request.param == "emulated":
        request.getfixturevalue("emulated_gpu")
        # Three blocks, one of them partly filled, and strips small enough for a test's grid.
        return Gpu(replace(settings.gpu, teams_per_multiprocessor=9, strip_rows=6, gap_rows=2))
    if request.param == "cuda":
        try:
            count_gpus()
        except NoGpuError as error:
            pytest.skip(f"needs a real GPU, but {error}")
        return Gpu(settings.gpu)
    monkeypatch.setenv("WINDRAY_SIMD", request.param)
    return Cpu()
