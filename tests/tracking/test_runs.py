"""Real runs, read back through MLflow's own client."""

import csv
import hashlib
import shutil
import signal
import subprocess
from pathlib import Path
from urllib.parse import quote

import oracle
import psutil
import pytest
from mlflow import MlflowClient
from support import (
    PATIENCE,
    WINDRAY,
    is_running,
    last_reports,
    layout_in,
    problem_file,
    random_problem,
    wait_for,
    windray,
)

from windray import __version__

PROBLEMS = [random_problem(0), random_problem(1)]


def recorded_run(folder, database="mlruns/mlflow.db"):
    """The newest run, once the recorder has removed its journal."""
    wait_for(lambda: not list(folder.glob("windray-*")))
    client = MlflowClient("sqlite:///" + quote(str(folder / database)))
    experiment = client.get_experiment_by_name("windray")
    return client, client.search_runs([experiment.experiment_id])[0]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A default run in a folder whose name would mislead a URI."""
    folder = tmp_path_factory.mktemp("run") / "what? 100%20 風"
    folder.mkdir()
    problem_file(folder / "in.txt", PROBLEMS)
    run = windray("solve", "in.txt", "time_limit=5", "seed=7", cwd=folder)
    assert run.returncode == 0, run.stderr
    recorded_run(folder)
    return folder, run.stdout


@pytest.fixture
def folder(finished):
    return finished[0]


def test_a_run_is_recorded_whole(finished, tmp_path):
    (folder, stdout), (client, run) = finished, recorded_run(finished[0])
    assert (run.info.status, run.info.run_name) == ("FINISHED", "in.txt all 5s seed=7")
    assert (run.data.params["seed"], run.data.params["algorithm.beam.width"]) == ("7", "32")
    tags = run.data.tags
    assert tags["input.sha256"] == hashlib.sha256((folder / "in.txt").read_bytes()).hexdigest()
    assert tags["windray.version"] == __version__
    assert int(tags["hardware.usable_cores"]) >= 1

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
        assert layout_in(artifacts / "layouts", index) == layout_in(folder, index)
    total = sum(power for _, power in reports.values())
    assert run.data.metrics["total_power_kW"] == pytest.approx(total, abs=0.2)
    assert "seed: 7" in (artifacts / "config.yaml").read_text()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_valid_layouts_a_killed_run_and_no_process(folder, number):
    command = [*WINDRAY, "solve", "in.txt", "time_limit=3000", "device=cpu", f"seed={number.value}"]
    process = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )

    def children():
        return psutil.Process(process.pid).children(recursive=True)

    # One signal each while Ray starts and while its actors work.
    awaited = "raylet" if number == signal.SIGINT else "ray::WorkerAct"
    wait_for(lambda: any(awaited in name_of(child) for child in children()))
    started = children()
    process.send_signal(number)
    stdout, stderr = process.communicate(timeout=PATIENCE)
    wait_for(lambda: not any(map(is_running, started)))

    assert process.returncode == (-number if number == signal.SIGKILL else 1)
    assert "Traceback" not in stderr
    for index, (_, power) in last_reports(stdout).items():
        layout = layout_in(folder, index)
        assert oracle.is_valid(PROBLEMS[index], layout)
        assert oracle.power(PROBLEMS[index].wind, layout) >= power - 0.0501
    _, run = recorded_run(folder)
    assert (run.data.params["seed"], run.info.status) == (str(number.value), "KILLED")


def name_of(process):
    try:
        return process.name()
    except psutil.NoSuchProcess:
        return ""


def test_the_tracking_uri_is_honoured(folder, tmp_path, monkeypatch):
    database = tmp_path / "elsewhere.db"
    shutil.copy(folder / "mlruns/mlflow.db", database)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{database}")
    assert (
        windray("solve", folder / "in.txt", "time_limit=1", "seed=99", cwd=tmp_path).returncode == 0
    )
    _, run = recorded_run(tmp_path, database.name)
    assert run.data.params["seed"] == "99"
    assert not (tmp_path / "mlruns").exists()


def test_a_corrupt_store_costs_one_line_and_keeps_the_journal(tmp_path):
    (tmp_path / "mlruns").mkdir()
    (tmp_path / "mlruns/mlflow.db").write_text("not a database" * 100)
    problem_file(tmp_path / "in.txt", PROBLEMS)
    run = windray("solve", "in.txt", "time_limit=2", cwd=tmp_path)
    assert run.returncode == 0
    assert len(last_reports(run.stdout)) == 2
    (log,) = tmp_path.glob("windray-*.log")
    wait_for(lambda: "not a database" in log.read_text())
    assert '"kind": "end"' in log.with_suffix(".jsonl").read_text()
