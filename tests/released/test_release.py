"""What was written against release b922dc4, or stored by it, still works."""

import json
import re
import shutil
import subprocess
import sys
import urllib.request
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml
from site_support import EXAMPLE
from support import (
    PATIENCE,
    ROOT,
    descendants,
    is_running,
    mlflow_client,
    newest_journal,
    released_store,
    start,
    wait_for,
    windray,
)

from windray.cli.config import Composer
from windray.flow.les import checkpoint
from windray.flow.terrain import cache
from windray.problems.kinds import read_input
from windray.runs.report.page import render

HERE = Path(__file__).parent
SETTINGS = yaml.safe_load((HERE / "b922dc4/settings.yaml").read_text())
DOCUMENTED = (
    "time_limit",
    "seed",
    "workers",
    "cores",
    "out",
    "start",
    "work",
    "device",
    "tracking",
)
GROUPS = {
    "portfolio": "all anneal tabu beam greedy",
    "device": "auto cpu cuda",
    "tracking": "mlflow none",
    "experiment": "algorithms seeds heat",
}
COMMANDS = """
--version
solve easy.txt --show-config --config-dir conf
solve easy.txt problem.txt --multirun portfolio=tabu,beam work=1e5 out=sweep tracking=none
solve easy.txt work=1e5 start=run out=again tracking=none
verify easy.txt again
score easy.txt run again
report again --out again.html --input easy.txt
solve examples/lattice.yaml work=1e6 out=lattice tracking=none
evaluate examples/lattice.yaml lattice --json
evaluate examples/site/site.yaml
qubo examples/lattice.yaml --penalty 10 --out qubo.json
export --team 07 --out submission --config-dir conf time_limit=60
doctor device=cpu
log run tracking.uri=null
"""


def leaves(tree, prefix=""):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], dict)):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@pytest.mark.slow
def test_a_program_the_commands_and_every_config_key_of_the_release_work(tmp_path):
    shutil.copy(HERE / "journal-1/problem.txt", tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    program = [sys.executable, HERE / "b922dc4/program.py", "problem.txt", EXAMPLE / "site.yaml"]
    assert subprocess.check_output(program, cwd=tmp_path, text=True) == "True\n"

    # Every key, both in a user's copies of the released files and on the command line.
    (tmp_path / "conf/algorithm").mkdir(parents=True)
    words = []
    for name, section in SETTINGS["algorithm"].items():
        (tmp_path / f"conf/algorithm/my_{name}.yaml").write_text(yaml.safe_dump(section))
        words.append(f"algorithm@algorithm.{name}=my_{name}")
    given = dict(leaves(SETTINGS)) | {"work": 1e5, "out": "run", "tracking.enabled": False}
    words += [f"{key}={v if isinstance(v, str) else json.dumps(v)}" for key, v in given.items()]
    windray("generate", "easy", "--seed", 1, "--count", 2, "--out", "easy.txt", cwd=tmp_path)
    run = windray("solve", "easy.txt", "--config-dir", "conf", *words, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    used = dict(leaves(newest_journal(tmp_path / "run").start["settings"]))
    assert {key: used.get(key) for key in given} == given

    database = released_store(tmp_path)
    for command in COMMANDS.strip().splitlines():
        run = windray(*command.split(), cwd=tmp_path)
        assert run.returncode == 0, (command, run.stderr)
    runs = mlflow_client(database).search_runs(["1"])
    assert [run.info.run_name for run in runs][:3] == [
        "all seed=0 easy.txt",
        "tabu problem.txt",
        "anneal problem.txt",
    ]
    assert all(run.data.metrics["total_power_kW"] > 0 for run in runs[:3])
    assert_the_ui_opens_on_a_comparison(tmp_path, len(runs))


def assert_the_ui_opens_on_a_comparison(folder, runs):
    run = start("ui", "--port", 0, "tracking.experiment=windray", cwd=folder)
    link = run.stdout.readline()
    servers = descendants(of=run.pid)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        base, experiment, key = re.fullmatch(
            r"(http://127\.0\.0\.1:\d+)/#/experiments/(\d+)/runs\?workflowType=machine_learning"
            r"&viewStateShareKey=(\w+)\n",
            link,
        ).groups()
        api = f"{base}/api/2.0/mlflow"
        found = json.load(direct.open(f"{api}/experiments/get?experiment_id={experiment}"))
        tags = {tag["key"]: tag["value"] for tag in found["experiment"]["tags"]}
        view = json.loads(tags[f"mlflow.sharedViewState.{key}"])
        query = {"experiment_ids": [experiment], "order_by": [f"{view['orderByKey']} DESC"]}
        request = urllib.request.Request(
            f"{api}/runs/search", json.dumps(query).encode(), {"Content-Type": "application/json"}
        )
        assert len(json.load(direct.open(request))["runs"]) == runs
    finally:
        run.terminate()
    assert found["experiment"]["name"] == "windray"
    assert view["selectedColumns"][:3] == [
        "metrics.`total_power_kW`",
        "metrics.`gap_percent`",
        "params.`portfolio.name`",
    ]
    assert run.wait(PATIENCE) == 0
    wait_for(lambda: not any(map(is_running, servers)))


def test_the_documented_defaults_and_the_config_groups_are_unchanged():
    now = asdict(Composer().settings([]))
    assert {key: now[key] for key in DOCUMENTED} == {key: SETTINGS[key] for key in DOCUMENTED}
    for group, options in GROUPS.items():
        assert set(options.split()) <= {path.stem for path in (ROOT / "conf" / group).iterdir()}


def test_a_result_folder_of_format_1_still_opens(tmp_path):
    journal = newest_journal(shutil.copytree(HERE / "journal-1", tmp_path / "moved"))
    assert journal.layout_texts() == {0: (journal.folder / "layout_t_p00.txt").read_text()}
    assert f"{journal.best()[0]['power']:,.1f}" in render(journal)


def test_a_sites_result_folder_of_format_1_still_opens(tmp_path):
    folder = shutil.copytree(HERE / "result-1", tmp_path / "moved")
    result, yaml_input = (
        json.loads((folder / "result.json").read_text()),
        read_input(folder / "in.yaml"),
    )
    assert result["version"] == 1
    assert yaml_input.problems[0].power(yaml_input.read_layout(folder, 0)) == pytest.approx(
        result["objective"]
    )
    assert f"{result['objective']:.6f}" in render(newest_journal(folder))


def test_a_cached_flow_of_version_1_opens():
    flow = cache.load(HERE / "flow-1" / "flow.npz")
    assert (flow.fields.shape[0], flow.has_settled, flow.iterations) == (4, True, 20)
    assert flow.fields[3] == pytest.approx(1 / 0.3, rel=1e-3)


def test_a_simulations_folder_and_checkpoint_of_version_1_open(tmp_path):
    folder = shutil.copytree(HERE / "simulation-1", tmp_path / "moved")
    summary = json.loads((folder / "simulation.json").read_text())
    page = render(newest_journal(folder))
    assert f"{summary['power_kw'][0]:,.0f}" in page
    assert "image/webp" in page  # the animation, from the file of fields
    record = checkpoint.load(folder / "checkpoint.npz")
    assert 32 * record.samples == summary["cases"][0]["steps"]
    assert record.powers[-1, 0] == pytest.approx(summary["power_kw"][0], rel=0.2)
