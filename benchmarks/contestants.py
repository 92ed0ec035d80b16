"""Runs windray and the baselines as separate processes, and judges what they leave behind."""

import contextlib
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from windray.problems.contest.layout_file import read_layout
from windray.problems.contest.model import ContestProblem

RIVAL_FLAGS = "-O3 -march=native -fno-math-errno -fno-trapping-math -fopenmp"
_MEMORY_SAMPLE_SECONDS = 3.0


@dataclass(frozen=True)
class Run:
    powers: list[float]
    seconds: float
    all_answered: float  # when the last problem got its first line, by the program's own clock
    memory: list[int]  # resident bytes of all its processes, every few seconds
    tracking_seconds: float  # of CPU time in the MLflow recorder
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
    lines, messages, watch = folder / "stdout.txt", folder / "stderr.txt", _Watch()
    with lines.open("w") as stdout, messages.open("w") as stderr:
        start = time.monotonic()
        process = subprocess.Popen(words, cwd=folder, stdout=stdout, stderr=stderr)
        while process.returncode is None:
            watch.sample(process.pid)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_MEMORY_SAMPLE_SECONDS)
        seconds = time.monotonic() - start
    psutil.wait_procs(watch.seen, timeout=30)  # the recorder must not disturb the next run
    if process.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{messages.read_text()}")
    first: dict[str, str] = {}
    for elapsed, index in re.findall(r"elapsed_s=\s*(\S+) problem=(\d+)", lines.read_text()):
        first.setdefault(index, elapsed)
    powers = [p.power(read_layout(folder, i, p)) for i, p in enumerate(problems)]
    answered = max(map(float, first.values()))
    return Run(
        powers, seconds, answered, watch.memory, watch.tracking_seconds, messages.read_text()
    )


def _build_submission(folder: Path, seconds: float) -> list[str]:
    export = ["export", "--team", "00", "--out", str(folder), f"time_limit={seconds}"]
    subprocess.run([sys.executable, "-m", "windray", *export], check=True, capture_output=True)
    stand_in = Path(__file__).resolve().parents[1] / "tests/problems/contest"  # where sc25.h is
    subprocess.run(["bash", folder / "compile-sc25team00.sh"], cwd=stand_in, check=True)
    return ["bash", str(folder / "run-sc25team00.sh")]


class _Watch:
    def __init__(self) -> None:
        self.seen: set[psutil.Process] = set()
        self.memory: list[int] = []
        self.tracking_seconds = 0.0

    def sample(self, pid: int) -> None:
        self.memory.append(0)
        with contextlib.suppress(psutil.Error):
            parent = psutil.Process(pid)
            for process in (parent, *parent.children(recursive=True)):
                self.seen.add(process)
                self.memory[-1] += process.memory_info().rss
                if "windray.runs.tracking.recorder" in process.cmdline():
                    self.tracking_seconds = sum(process.cpu_times()[:2])
