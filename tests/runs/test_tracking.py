"""Real runs, read back through MLflow's own client."""

import csv
import hashlib
import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from urllib.parse import quote

import oracle
import pytest
from support import (
    PATIENCE,
    ROOT,
    assert_files_hold,
    descendants,
    is_running,
    last_reports,
    layout_in,
    mlflow_client,
    newest_journal,
    problem_file,
    random_problem,
    released_store,
    start,
    wait_for,
    wait_for_journal,
    windray,
)

from windray import __version__
from windray.runs.journal import Journal

pytestmark = pytest.mark.slow

PROBLEMS = [random_problem(0), random_problem(1)]
ENDLESS = ("solve", "in.txt", "time_limit=3000", "device=cpu", "cores=1")
IN_PROCESS = "cluster.min_seconds=9999"
RECORDER = "windray.runs.tracking.recorder"


def recorded_runs(folder, out, database="mlruns/mlflow.db"):
    """The runs of the newest journal in `out`, once the recorder has marked it as logged."""
    name = wait_for_journal(folder / out, lambda journal: "logged" in journal.marks).path.name
    return runs_of(name, folder / database)


def runs_of(journal, database):
    client = mlflow_client(database)
    experiment = client.get_experiment_by_name("windray").experiment_id
    return client, client.search_runs([experiment], f"tags.`windray.journal` = '{journal}'")


def open_store(address):
    """As a recorder does first."""
    from windray.runs.tracking.store import Store

    store = Store(f"sqlite:///{address}")
    store.experiment("windray")
    return store


def kill_with_recorder(run):
    for process in descendants(RECORDER, of=run.pid):
        process.kill()
    run.kill()
    run.communicate()


@pytest.fixture(scope="module")
def racers(tmp_path_factory):
    """Three runs started together, after one was killed while it was creating the store."""
    folder = tmp_path_factory.mktemp("run") / "what? 100%20 風"
    (scratch := folder.parent / "scratch").mkdir()
    folder.mkdir()
    problem_file(folder / "in.txt", PROBLEMS)
    doomed = start(
        *ENDLESS, IN_PROCESS, "out=doomed", cwd=folder, env=os.environ | {"TMPDIR": str(scratch)}
    )
    wait_for(lambda: list(scratch.glob("windray-store-*/new.db")))
    kill_with_recorder(doomed)

    runs = [
        start("solve", "in.txt", "work=2e7", f"seed={i}", f"out={i}", cwd=folder) for i in range(3)
    ]
    outputs = [run.communicate(timeout=PATIENCE) for run in runs]
    assert [run.returncode for run in runs] == [0, 0, 0], outputs
    recorded_runs(folder, "0")
    return folder, outputs[0][0]


@pytest.fixture
def folder(racers):
    return racers[0]


def test_runs_that_race_for_a_fresh_store_are_all_recorded(folder):
    for seed in "012":
        _, (run,) = recorded_runs(folder, seed)
        assert run.info.run_name == f"all seed={seed} in.txt"
        assert run.info.status == "FINISHED"


def test_recorders_that_reach_the_same_rows_at_once_all_succeed(tmp_path, monkeypatch):
    """Runs on one input share its dataset, and write each other's gaps."""
    from windray.runs.tracking.mlflow_run import MlflowRun
    from windray.runs.tracking.store import Store

    monkeypatch.chdir(tmp_path)
    database = released_store(tmp_path)
    text = next((ROOT / "tests/released/journal-1/windray-runs").iterdir()).read_text()
    (folder := tmp_path / "windray-runs").mkdir()
    store, together = Store(""), threading.Barrier(4, timeout=PATIENCE)

    def record(path):
        together.wait()
        run = MlflowRun(store, Journal(path))
        run.catch_up()
        run.close()

    for digit in "012":
        paths = [folder / f"{digit}-{each}.jsonl" for each in range(4)]
        for path in paths:
            path.write_text(re.sub(r"[0-9a-f]{64}", digit * 64, text))
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(record, paths))
        for path in paths:
            _, (run,) = runs_of(path.name, database)
            assert run.inputs.dataset_inputs[0].dataset.digest == digit * 8
            assert run.data.metrics["gap_percent"] == 0


def test_single_runs_on_one_input_get_their_gaps_to_the_best_of_them(folder):
    from windray.runs.tracking.gaps import update_gaps

    client, _ = [recorded_runs(folder, seed) for seed in "012"][-1]
    # Recorders that close at the same moment can each miss the other; the next one mends that.
    update_gaps(
        client, client.get_experiment_by_name("windray").experiment_id, newest_journal(folder / "0")
    )
    powers = [
        [
            oracle.power(problem.wind, layout_in(folder / seed, i))
            for i, problem in enumerate(PROBLEMS)
        ]
        for seed in "012"
    ]
    best = [max(column) for column in zip(*powers, strict=True)]
    for seed, own in zip("012", powers, strict=True):
        expected = fmean(100 * (1 - power / top) for power, top in zip(own, best, strict=True))
        (run,) = recorded_runs(folder, seed)[1]
        assert run.data.metrics["gap_percent"] == pytest.approx(expected, abs=1e-9)


def test_a_run_is_recorded_whole(racers, tmp_path):
    (folder, stdout), (client, (run,)) = racers, recorded_runs(racers[0], "0")
    assert (run.data.params["seed"], run.data.params["algorithm.beam.width"]) == ("0", "32")
    tags = run.data.tags
    assert tags["input.sha256"] == hashlib.sha256((folder / "in.txt").read_bytes()).hexdigest()
    assert tags["windray.version"] == __version__
    assert int(tags["hardware.usable_cores"]) >= 1
    assert tags["mlflow.source.name"] == f"windray {__version__}"
    (used,) = client.get_run(run.info.run_id).inputs.dataset_inputs
    assert (used.dataset.name, used.dataset.digest) == ("in.txt", tags["input.sha256"][:8])
    assert json.loads(used.dataset.source) == {"uri": str(folder / "in.txt")}

    artifacts = Path(client.download_artifacts(run.info.run_id, "", tmp_path))
    with (artifacts / "improvements.csv").open() as file:
        improvements = list(csv.DictReader(file))
    assert len(improvements) == len(stdout.splitlines())
    reports = last_reports(stdout)
    for index, (turbines, power) in reports.items():
        own = [row for row in improvements if row["problem"] == str(index)]
        curve = client.get_metric_history(run.info.run_id, f"power_kW/p0{index}")
        assert sorted((m.step, m.value) for m in curve) == [
            (round(1000 * float(row["elapsed"])), float(row["power"])) for row in own
        ]
        assert run.data.metrics[f"power_kW/p0{index}"] == pytest.approx(power, abs=0.0501)
        assert run.data.metrics[f"turbines/p0{index}"] == turbines
        assert (own[0]["algorithm"], own[-1]["algorithm"]) == ("greedy", tags[f"best_by/p0{index}"])
        assert layout_in(artifacts / "layouts", index) == layout_in(folder / "0", index)
    total = sum(power for _, power in reports.values())
    assert run.data.metrics["total_power_kW"] == pytest.approx(total, abs=0.2)
    assert "seed: 0" in (artifacts / "config.yaml").read_text()


@pytest.mark.parametrize(
    ("number", "awaited"),
    [(signal.SIGTERM, "gcs_server"), (signal.SIGKILL, "ray::Worker")],
)
def test_a_signal_leaves_valid_layouts_a_killed_run_and_no_process(folder, number, awaited):
    run = start(*ENDLESS, f"out={number.name}", cwd=folder)
    wait_for(lambda: descendants(awaited, of=run.pid))
    started = descendants(of=run.pid)
    run.send_signal(number)
    stdout, stderr = run.communicate(timeout=PATIENCE)
    wait_for(lambda: not any(map(is_running, started)))

    assert run.returncode == (-number if number == signal.SIGKILL else 1)
    assert "Traceback" not in stderr
    assert_files_hold(stdout, folder / number.name, PROBLEMS)
    client, (recorded,) = recorded_runs(folder, number.name)
    assert recorded.info.status == "KILLED"
    assert len(client.list_artifacts(recorded.info.run_id, "layouts")) == 2


def test_the_next_recorder_marks_a_dead_run_and_log_completes_it(folder):
    run = start(*ENDLESS, IN_PROCESS, "out=dead", cwd=folder)
    name = wait_for_journal(folder / "dead", lambda journal: "opened" in journal.marks).path.name
    kill_with_recorder(run)

    def statuses():
        return [run.info.status for run in runs_of(name, folder / "mlruns/mlflow.db")[1]]

    assert statuses() == ["RUNNING"]
    open_store(quote(str(folder / "mlruns/mlflow.db")))
    assert statuses() == ["KILLED"]
    assert windray("log", "dead", cwd=folder).stderr == "Recorded 1 run\n"
    _, (completed,) = recorded_runs(folder, "dead")
    assert completed.data.metrics["power_kW/p01"] > 0


@pytest.mark.parametrize("fault", ["corrupt", "locked", "server down"])
def test_a_failing_store_does_not_touch_the_solve(folder, tmp_path, monkeypatch, fault):
    database = shutil.copy(folder / "mlruns/mlflow.db", tmp_path)
    uri = f"sqlite:///{database}?timeout=0.1"
    with socket.socket() as silent, sqlite3.connect(database) as other_writer:
        if fault == "corrupt":
            Path(database).write_text("not a database" * 100)
        elif fault == "locked":
            other_writer.execute("BEGIN EXCLUSIVE")
        else:
            silent.bind(("127.0.0.1", 0))  # ours, and refusing
            uri = f"http://user:secret@127.0.0.1:{silent.getsockname()[1]}"
            monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        run = start(
            "solve", folder / "in.txt", "time_limit=3000", "cores=1", IN_PROCESS, cwd=tmp_path
        )
        (recorder,) = wait_for(lambda: descendants(RECORDER, of=run.pid))
        wait_for(lambda: not is_running(recorder))
        run.terminate()
        stdout, stderr = run.communicate(timeout=PATIENCE)

    assert_files_hold(stdout, tmp_path, PROBLEMS)
    assert re.fullmatch(r"Stopped .*\nwindray: MLflow has no record .*`windray log`.*\n", stderr)
    assert "secret" not in stderr + newest_journal(tmp_path).path.read_text()
    if fault == "locked":
        assert windray("log", ".", cwd=tmp_path).returncode == 0
        assert len(recorded_runs(tmp_path, ".", "mlflow.db")[1]) == 1
        assert not (tmp_path / "mlruns").exists()


def test_a_read_only_store_fails_too_and_leaves_the_journal_as_it_was(folder, tmp_path):
    from mlflow.exceptions import MlflowException

    from windray.runs.tracking.mlflow_run import MlflowRun

    store = open_store(f"file:{released_store(tmp_path)}?mode=ro&uri=true")
    journal = newest_journal(folder / "doomed")
    before = journal.path.read_text()
    with pytest.raises(MlflowException, match="readonly"):
        MlflowRun(store, journal)
    assert journal.path.read_text() == before
