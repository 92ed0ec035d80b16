"""What this process may use of the machine."""

import math
import os
import platform
import re
from pathlib import Path


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The least that CPU affinity, batch system and container allow. Ray sees only the last."""
    affinity = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    limits = [len(affinity) if affinity else os.cpu_count() or 1]
    slurm = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if slurm.isdecimal():
        limits.append(int(slurm))
    # Grid Engine counts one slot for a job that has asked for a whole node, so one says nothing.
    slots = os.environ.get("NSLOTS", "")
    if slots.isdecimal() and int(slots) > 1:
        limits.append(int(slots))
    quota = _read(cgroup / "cpu.max") or " ".join(
        _read(cgroup / "cpu" / name) for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
    )
    if match := re.fullmatch(r"(\d+) (\d+)", quota):
        limits.append(math.ceil(int(match[1]) / int(match[2])))
    return max(1, min(limits))


def describe() -> dict[str, str]:
    model = re.search(r"model name\s*: (.*)", _read(Path("/proc/cpuinfo")))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return {
        "cpu": model[1] if model else platform.machine(),
        "usable_cores": str(usable_cores()),
        "memory_GiB": f"{memory / 2**30:.1f}",
        "gpus": str(len(list(Path("/proc/driver/nvidia/gpus").glob("*")))),
        "system": f"{platform.system()} {platform.release()}",
        "python": platform.python_version(),
    }


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
