"""Problems and helpers that several test files share."""

import contextlib
import re
import sqlite3
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import quote

import numpy as np
import oracle
import psutil

from windray import ContestProblem, InputError
from windray.problems.contest.problem_file import write_problems
from windray.runs.journal import Journal, journals_in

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
        time.sleep(0.2)
    return result


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def descendants(named="", of=None):
    """Running processes under this one or another, with this text in their command lines."""
    found = []
    for process in psutil.Process(of).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            if named in " ".join(process.cmdline()) and is_running(process):
                found.append(process)
    return found


def start(*words, cwd, prefix=(), **options):
    command = [*prefix, *WINDRAY, *map(str, words)]
    return subprocess.Popen(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def mlflow_client(database):
    from mlflow import MlflowClient  # only here, or every worker would compile it at once

    return MlflowClient("sqlite:///" + quote(str(database)))


def released_store(folder):
    """Gives the folder the store of a released version, which is much faster than a new one."""
    (database := folder / "mlruns" / "mlflow.db").parent.mkdir()
    script = (ROOT / "tests/released/mlflow-3.18/store.sql").read_text()
    with contextlib.closing(sqlite3.connect(database)) as connection:
        connection.executescript(script.replace("@FOLDER@", quote(str(folder))))
    return database


def record_here(folder, monkeypatch):
    """Copies the folder's newest run or sweep into a store there, with no recorder to start."""
    from windray.runs.tracking.mlflow_run import MlflowRun
    from windray.runs.tracking.store import Store

    monkeypatch.chdir(folder)
    released_store(folder)
    store, journal = Store(""), newest_journal(folder)
    runs = [MlflowRun(store, each) for each in (journal, *journal.job_journals())]
    for run in reversed(runs):
        run.catch_up()
        run.close()
    experiment = store.experiment(journal.start["experiment"])
    query = f"attributes.start_time >= {round(1000 * journal.start['began'])}"
    return store.client, store.client.search_runs([experiment], query)


def newest_journal(folder):
    return Journal(journals_in(folder)[-1])


def wait_for_journal(folder, condition):
    def ready():
        with contextlib.suppress(IndexError, InputError):  # it may not have begun yet
            return condition(journal := newest_journal(folder)) and journal

    return wait_for(ready)


def assert_files_hold(stdout, folder, problems):
    """Every problem has a valid layout that is no worse than its last printed line."""
    reports = last_reports(stdout)
    assert len(reports) == len(problems)
    for index, problem in enumerate(problems):
        layout = layout_in(folder, index)
        assert oracle.is_valid(problem, layout)
        assert oracle.power(problem.wind, layout) >= reports[index][1] - 0.0501
