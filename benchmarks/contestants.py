"""Runs windray and the baselines as separate processes, and judges what they leave behind."""

import contextlib
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from windray.contest.layout_file import read_layout
from windray.contest.model import ContestProblem

RIVAL_FLAGS = "-O3 -march=native -fno-math-errno -fno-trapping-math -fopenmp"
_MEMORY_SAMPLE_SECONDS = 3.0


@dataclass(frozen=True)
class Run:
    powers: list[float]
    seconds: float
    all_answered: float  # when the last problem got its first line, by the program's own clock
    peak_bytes: int  # resident, summed over all its processes
    messages: str


def build_rival(folder: Path) -> Path:
    program, source = folder / "rival", Path(__file__).with_name("rival.cpp")
    subprocess.run(["g++", *RIVAL_FLAGS.split(), str(source), "-o", str(program)], check=True)
    return program


def command(contestant: str, rival: Path, source: Path, seconds: float) -> list[str]:
    """A contestant is `rival greedy`, `rival anneal`, `export`, or windray's settings."""
    if contestant == "export":
        return [*_build_submission(rival.with_name("submission"), seconds), str(source)]
    if contestant == "rival greedy":
        return [str(rival), "greedy", str(source)]
    if contestant == "rival anneal":
        return [str(rival), "anneal", str(source), str(seconds)]
    solve = [sys.executable, "-m", "windray", "solve", str(source)]
    return [*solve, f"time_limit={seconds}", *contestant.split()]


def run(words: list[str], problems: list[ContestProblem], folder: Path) -> Run:
    folder.mkdir(parents=True, exist_ok=True)
    lines, messages, peak = folder / "stdout.txt", folder / "stderr.txt", 0
    with lines.open("w") as stdout, messages.open("w") as stderr:
        start = time.monotonic()
        process = subprocess.Popen(words, cwd=folder, stdout=stdout, stderr=stderr)
        while process.returncode is None:
            peak = max(peak, _resident_bytes(process.pid))
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_MEMORY_SAMPLE_SECONDS)
        seconds = time.monotonic() - start
    if process.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{messages.read_text()}")
    first: dict[str, float] = {}
    for elapsed, index in re.findall(r"elapsed_s=\s*(\S+) problem=(\d+)", lines.read_text()):
        first.setdefault(index, float(elapsed))
    powers = [p.power(read_layout(folder, i, p)) for i, p in enumerate(problems)]
    return Run(powers, seconds, max(first.values()), peak, messages.read_text())


def _build_submission(folder: Path, seconds: float) -> list[str]:
    export = ["export", "--team", "00", "--out", str(folder), f"time_limit={seconds}"]
    subprocess.run([sys.executable, "-m", "windray", *export], check=True, capture_output=True)
    stand_in = Path(__file__).resolve().parents[1] / "tests" / "contest"  # where sc25.h is
    subprocess.run(["bash", folder / "compile-sc25team00.sh"], cwd=stand_in, check=True)
    return ["bash", str(folder / "run-sc25team00.sh")]


def _resident_bytes(pid: int) -> int:
    total = 0
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total
