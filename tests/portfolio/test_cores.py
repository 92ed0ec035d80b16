import os

import pytest

from windray.core.hardware import usable_cores
from windray.portfolio.cores import divide_cores


@pytest.mark.parametrize(
    ("cores", "workers", "gpus", "threads"),
    [
        (1, "auto", 0, (1,)),
        (2, "auto", 0, (1, 1)),
        (14, "auto", 0, (5, 5, 4)),
        (196, "auto", 4, (12,) * 16),
        (2, "auto", 4, ()),
        (2, 3, 0, (1, 1, 1)),
        (8, 1, 1, (7,)),
    ],
)
def test_cores_are_shared_out(settings, cores, workers, gpus, threads):
    settings.cores, settings.workers = cores, workers
    assert divide_cores(settings, gpus) == threads


def test_affinity_is_respected():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_batch_systems_and_containers_are_respected(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)))
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)
    monkeypatch.setenv("NSLOTS", "1")  # a whole node
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert usable_cores(tmp_path) == 64
    monkeypatch.setenv("NSLOTS", "48")
    assert usable_cores(tmp_path) == 48
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "32")
    assert usable_cores(tmp_path) == 32
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "8")
    assert usable_cores(tmp_path) == 8
    (tmp_path / "cpu.max").write_text("250000 100000\n")
    assert usable_cores(tmp_path) == 3
