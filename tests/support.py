"""Problems and helpers that several test files share."""

import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from windray import ContestProblem
from windray.contest.problem_file import write_problems

ROOT = Path(__file__).parents[1]
EMULATOR = ROOT / "tests" / "emulator"
WINDRAY = [sys.executable, "-m", "windray"]
REPORT = re.compile(
    r"elapsed_s=([ \d]{4}\.\d{3}) problem=(\d\d) used=([ \d]{4}) power_kW=([ \d]{8}\.\d) "
    r"file=layout_t_p\2\.txt"
)

# Far longer than anything here needs: tests wait for a condition, never for a length of time.
PATIENCE = 180


def random_problem(seed, width=60, height=30, spacing=3.5, most=60, speeds=(7, 12)):
    wind = np.random.default_rng(seed).uniform(*speeds, (height, width)).round(3)
    return ContestProblem(wind, spacing, most)


def problem_file(path, problems):
    with path.open("w") as file:
        write_problems(problems, file)
    return path


def windray(*words, cwd=None):
    return subprocess.run(
        [*WINDRAY, *map(str, words)], cwd=cwd, capture_output=True, text=True, timeout=PATIENCE
    )


def last_reports(stdout):
    """The last (turbines, power) of each problem. Fails on any line that is not a report."""
    matches = [REPORT.fullmatch(line) for line in stdout.splitlines()]
    assert all(matches), stdout
    return {int(match[2]): (int(match[3]), float(match[4])) for match in matches}


def layout_in(folder, index):
    _, *rows = (folder / f"layout_t_p{index:02d}.txt").read_text().splitlines()
    return [tuple(map(int, row.split())) for row in rows]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
