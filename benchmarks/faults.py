"""Runs with a random fault at a random moment must end on time with valid answers.

    python benchmarks/faults.py --runs 30

A fault whose target has not started by its moment strikes as soon as it has.
"""

import argparse
import contextlib
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

from windray import InputError, generate
from windray.problems.contest.layout_file import read_layout
from windray.problems.contest.model import ContestProblem
from windray.problems.contest.problem_file import write_problems

TARGETS = {
    "a worker": "ray::WorkerActor",
    "the coordinator": "ray::CoordinatorActor",
    "the raylet": "raylet/raylet",
    "Ray's GCS": "gcs_server --",
    "Ray's driver": "windray.cluster.driver",
    "the recorder": "windray.runs.tracking.recorder",
    "the main process": "windray solve",
}
FAULTS = [(target, signal.SIGKILL) for target in TARGETS]
FAULTS += [(target, signal.SIGSTOP) for target in TARGETS if target != "the main process"]
FAULTS += [("the main process", signal.SIGINT), ("the main process", signal.SIGTERM)]


def family(run: "subprocess.Popen[bytes]") -> list[psutil.Process]:
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(run.pid)
        return [parent, *parent.children(recursive=True)]
    return []


def strike(run: "subprocess.Popen[bytes]", target: str, number: int) -> psutil.Process | None:
    while run.poll() is None:
        for process in family(run):
            with contextlib.suppress(psutil.Error):
                if TARGETS[target] in " ".join(process.cmdline()[:5]):
                    process.send_signal(number)
                    return process
        time.sleep(0.2)
    return None


def trial(folder: Path, problems: list[ContestProblem], limit: float, seed: int) -> str:
    rng = random.Random(seed)
    (target, number), moment = rng.choice(FAULTS), rng.uniform(2, limit - 1.5)
    out, lines = folder / str(seed), folder / f"{seed}.txt"
    settings = f"time_limit={limit} out={out.name} cluster.min_seconds=0 cluster.patience=3"
    with lines.open("w") as stdout, lines.with_suffix(".err").open("w") as stderr:
        began = time.monotonic()
        command = [sys.executable, "-m", "windray", "solve", "in.txt", *settings.split()]
        run = subprocess.Popen(command, cwd=folder, stdout=stdout, stderr=stderr)
        time.sleep(moment)
        started, victim = family(run), strike(run, target, number)
        struck = time.monotonic() - began
        run.wait()
        took = time.monotonic() - began
    with contextlib.suppress(psutil.Error):
        if victim and target == "the recorder":
            victim.resume()
    _, alive = psutil.wait_procs(started, timeout=20)

    printed = dict(re.findall(r"problem=(\d+) .*power_kW=\s*(\S+)", lines.read_text()))
    verdict = "passed" if victim else "FAILED: the target never started"
    try:
        for index, problem in enumerate(problems):
            claimed = float(printed.get(f"{index:02d}", "inf"))
            if problem.power(read_layout(out, index, problem)) < claimed - 0.0501:
                verdict = f"FAILED: problem {index} is below its last line"
    except InputError as error:
        verdict = f"FAILED: {error}"
    if took > limit:
        verdict = "FAILED: late"
    if any(process.status() != psutil.STATUS_ZOMBIE for process in alive):
        verdict = "FAILED: a process lives on"
    if "Traceback" in lines.with_suffix(".err").read_text():
        verdict = "FAILED: traceback"
    print(
        f"{number.name} to {target} at {struck:.1f} s, exit at {took:.2f} s: {verdict}", flush=True
    )
    return verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    problems = generate("standard", seed=4)
    with tempfile.TemporaryDirectory() as name:
        with Path(name, "in.txt").open("w") as file:
            write_problems(problems, file)
        verdicts = Counter(
            trial(Path(name), problems, arguments.seconds, seed) for seed in range(arguments.runs)
        )
    print(dict(verdicts))
    sys.exit(verdicts["passed"] != arguments.runs)


if __name__ == "__main__":
    main()
