"""A new kind of problem is one folder, and one line in one table."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracle
import pytest
from site_support import table
from support import record_here, windray

from windray.problems.kinds import KINDS, kinds_named

NEW_KIND = Path(__file__).with_name("new_kind")


@pytest.mark.slow
def test_a_new_kind_is_solved_judged_drawn_and_tracked(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(NEW_KIND), prepend=os.pathsep)
    (tmp_path / "in.yaml").write_text("{kind: uniform, side: 20, speed: 10, count: 12}")
    solve = ("solve", "in.yaml", "work=1e6", "tracking=none")
    for words in (solve, (*solve, "start=."), ("verify", "in.yaml", "."), ("report", ".")):
        run = windray(*words, cwd=tmp_path)
        assert run.returncode == 0, run.stderr
    power = pytest.approx(oracle.power(np.full((20, 20), 10), table(tmp_path / "layout.csv")))
    facts = json.loads(windray("evaluate", "in.yaml", ".", "--json", cwd=tmp_path).stdout)
    assert (facts["kind"], facts["objective"]) == ("uniform", power)
    assert 'alt="Layout' in (tmp_path / "report.html").read_text()

    monkeypatch.syspath_prepend(NEW_KIND)
    monkeypatch.setitem(KINDS, "uniform", "uniform.input:UniformInput")
    _, (tracked,) = record_here(tmp_path, monkeypatch)
    assert (tracked.data.metrics["power_kW"], tracked.data.metrics["gap_percent"]) == (power, 0)


def test_each_kind_stands_in_the_table_under_its_own_name():
    assert [kinds_named(name)[""].name for name in KINDS] == list(KINDS)


def test_a_contest_run_imports_nothing_that_only_others_need(tmp_path):
    (tmp_path / "in.txt").write_text("2 1 1 1 9 9")
    command = [sys.executable, "-v", "-m", "windray", "solve", "in.txt", "tracking=none"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    heavy = ("shapely", "scipy", "matplotlib", "optuna", "mlflow", "ray", "windray.problems.site")
    assert "import 'windray.problems.contest.input'" in log
    assert [name for name in heavy if f"import '{name}'" in log] == []
