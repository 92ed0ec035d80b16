"""The commands on inputs in YAML, with real Ray and a real MLflow store."""

import json
import signal

import numpy as np
import pytest
from site_support import EXAMPLE, SITE, table, write
from support import PATIENCE, ROOT, record_here, start, wait_for_journal, windray

from windray import read_site, solve
from windray.problems.kinds import read_yaml_input

pytestmark = pytest.mark.slow

QUICK = ("work=1e7", "tracking=none")


def evaluated(*words):
    return json.loads(windray("evaluate", *words, "--json").stdout)


def test_the_example_runs_on_actors_is_tracked_and_its_exports_agree(tmp_path, monkeypatch):
    import windIO

    source = EXAMPLE / "site.yaml"
    run = start(
        "solve",
        source,
        "device=cpu",
        "cores=1",
        "tracking=none",
        "schedule.seconds_per_turbine=1e-4",
        cwd=tmp_path,
    )
    try:
        wait_for_journal(tmp_path, lambda r: any(task["worker"] != "main" for task in r.tasks))
    finally:
        run.send_signal(signal.SIGINT)
    lines, messages = run.communicate(timeout=PATIENCE)
    assert "windray:" not in messages
    result = json.loads((tmp_path / "result.json").read_text())
    assert lines.splitlines()[-1].endswith(
        f"used=  36 aep_mwh={result['aep_mwh']:.10g} file=layout.csv"
    )

    yaml_input = read_yaml_input(source)
    for name in ("layout.geojson", "wind_farm.yaml"):
        assert np.array_equal(
            yaml_input.read_any_layout(tmp_path / name), table(tmp_path / "layout.csv")
        )
    facts = evaluated(source, tmp_path / "layout.csv")
    assert (facts["aep_mwh"], facts["feasible"]) == (result["aep_mwh"], True)
    for part in ("turbines", "directions"):
        assert sum(each["aep_mwh"] for each in facts[part]) == pytest.approx(result["aep_mwh"])
    assert facts["capacity_factor"] == pytest.approx(result["aep_mwh"] / (40 * 6 * 8760))
    windIO.validate(tmp_path / "wind_farm.yaml", "plant/wind_farm")

    client, (tracked,) = record_here(tmp_path, monkeypatch)
    assert tracked.data.metrics["aep_mwh"] == result["aep_mwh"]
    assert [each.path for each in client.list_artifacts(tracked.info.run_id, "layouts")] == [
        "layouts/layout.csv"
    ]


def test_a_sweep_takes_every_kind_and_its_report_draws_them(tmp_path):
    inputs = (
        write(tmp_path, SITE),
        *(ROOT / "examples" / f"{kind}.yaml" for kind in ("lattice", "packing")),
    )
    assert windray("solve", *inputs, "-m", "out=sweep", *QUICK, cwd=tmp_path).returncode == 0
    assert windray("report", tmp_path / "sweep").returncode == 0
    page = (tmp_path / "sweep" / "report.html").read_text()
    assert page.count('alt="Layout') == 3
    assert page.count("If the rose is turned") == 1


@pytest.mark.filterwarnings("ignore:.*names no wake model")
def test_a_result_is_never_below_the_inputs_own_layout_or_a_start_file(tmp_path, monkeypatch):
    source = ROOT / "tests/formats/cases/windio-good-own-layout/site.yaml"
    problem = read_site(source)
    own = problem.power(problem.layout)
    assert solve([problem], work=1).solutions[0].power == pytest.approx(own, rel=1e-14)

    # With no layout of its own it follows the start, and with one a worse start does no harm.
    bare = {"system": str(source.parents[1] / "windio-no-layout/site.yaml"), "count": 12}
    cramped = 0.97 * problem.layout + 0.03 * problem.layout.mean(axis=0)
    np.savetxt(tmp_path / "cramped.csv", cramped, "%.3f", ",", header="x,y", comments="")
    for name, words in {
        "poor": (write(tmp_path, bare), "start=cramped.csv"),
        "started": (tmp_path / "input.yaml", f"start={source}"),
        "own": (source, "start=poor/layout.geojson"),
    }.items():
        run = windray("solve", *words, "work=1", "tracking=none", f"out={name}", cwd=tmp_path)
        assert "12 Weibull sectors" in run.stderr
        energy = json.loads((tmp_path / name / "result.json").read_text())["aep_mwh"]
        assert (energy >= own * (1 - 1e-14)) == (name != "poor")
    _, (tracked,) = record_here(tmp_path / "own", monkeypatch)
    assert tracked.data.metrics["aep_mwh"] == energy


def test_a_run_continues_from_a_folder_and_verify_judges_it(tmp_path):
    source = write(tmp_path, SITE)
    windray("solve", source, "out=a", *QUICK, cwd=tmp_path)
    windray("solve", source, "out=b", "start=a", "seed=1", *QUICK, cwd=tmp_path)
    first, second = (evaluated(source, tmp_path / name)["aep_mwh"] for name in "ab")
    assert second >= first
    assert windray("verify", source, tmp_path / "b").returncode == 0
    np.savetxt(
        tmp_path / "b" / "layout.csv", table(tmp_path / "b" / "layout.csv") / 9, delimiter=","
    )
    judged = windray("verify", source, tmp_path / "b")
    assert (judged.returncode, "too close" in judged.stdout) == (1, True)
    shown = windray("evaluate", source, tmp_path / "b")
    assert "not valid" in shown.stderr
    assert "capacity factor" in shown.stdout


def test_a_users_own_layout_file_is_never_lost(tmp_path):
    mine = "x,y\n-900,0\n"
    source = write(tmp_path, SITE | {"existing": "layout.csv"}, {"layout.csv": mine})
    refused = windray("solve", source, *QUICK, cwd=tmp_path)
    assert (refused.returncode, "would replace this input" in refused.stderr) == (2, True)
    assert windray("solve", write(tmp_path, SITE), *QUICK, cwd=tmp_path).returncode == 0
    assert [path.read_text() for path in tmp_path.glob("earlier-files-*/*")] == [mine]
