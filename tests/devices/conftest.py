from dataclasses import replace

import pytest

from windray.devices.cpu import Cpu, simd_levels
from windray.devices.cuda.gpu import Gpu
from windray.devices.cuda.runtime import NoGpuError, count_gpus


@pytest.fixture(params=["avx2", "baseline", "emulated", "cuda"])
def device(request, monkeypatch, settings):
    if request.param == "emulated":
        request.getfixturevalue("emulated_gpu")
        # Two blocks, one of them partly filled, and strips small enough for a test's grid.
        return Gpu(replace(settings.gpu, teams_per_multiprocessor=6, strip_rows=6, gap_rows=2))
    if request.param == "cuda":
        try:
            count_gpus()
        except NoGpuError as error:
            pytest.skip(f"needs a real GPU, but {error}")
        return Gpu(settings.gpu)
    if request.param not in simd_levels():
        pytest.skip(f"this CPU lacks {request.param}")
    monkeypatch.setenv("WINDRAY_SIMD", request.param)
    return Cpu()
