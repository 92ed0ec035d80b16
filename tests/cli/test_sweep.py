"""One real sweep, seen through its folders, MLflow's client, `score` and `report`."""

import re
import shutil
from html.parser import HTMLParser
from statistics import fmean
from types import SimpleNamespace

import oracle
import pytest
from support import (
    PATIENCE,
    descendants,
    layout_in,
    mlflow_client,
    newest_journal,
    problem_file,
    random_problem,
    start,
    wait_for,
    windray,
)

pytestmark = pytest.mark.slow

INPUTS = {"a.txt": [random_problem(0), random_problem(1)], "<b>[i]$.txt": [random_problem(2)]}
EXPERIMENT = """\
# @package _global_
time_limit: 1.2
schedule: {shutdown_seconds: 0.3}
hydra: {sweeper: {params: {portfolio: "anneal,tabu"}}}
"""


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    for name, problems in INPUTS.items():
        problem_file(folder / name, problems)
    (folder / "my conf/experiment").mkdir(parents=True)
    (folder / "my conf/experiment/mine.yaml").write_text(EXPERIMENT)
    settings = ("experiment=mine", "-m", "seed=1,2", "device=cpu", "--config-dir", "my conf")
    run, drivers = start("solve", *INPUTS, *settings, cwd=folder), set()
    lines = []
    for line in run.stderr:
        lines.append(line)
        if line.startswith("Job"):
            drivers.update(descendants("windray.cluster.driver", of=run.pid))
    assert run.wait(PATIENCE) == 0, lines
    (root,) = (folder / "multirun").iterdir()
    jobs = newest_journal(root).job_journals()
    client = mlflow_client(folder / "mlruns/mlflow.db")
    return SimpleNamespace(
        folder=folder, root=root, jobs=jobs, drivers=drivers, client=client, stderr="".join(lines)
    )


def gaps(jobs):
    """Each job's gaps in percent, from its layout files and the oracle."""
    powers = [
        {
            (name, i): oracle.power(p.wind, layout_in(job.folder, i))
            for i, p in enumerate(INPUTS[name])
        }
        for job in jobs
        for name in [job.start["input"]["name"]]
    ]
    return [
        [
            100 * (1 - power / max(other.get(case, 0) for other in powers))
            for case, power in own.items()
        ]
        for own in powers
    ]


def test_ray_starts_once_and_each_job_stands_alone(sweep):
    assert len(sweep.drivers) == 1
    assert len({job.folder for job in sweep.jobs}) == 8
    for job in sweep.jobs:
        problems = len(INPUTS[job.start["input"]["name"]])
        first, later = job.tasks[:problems], job.tasks[problems:]
        assert {(task["algorithm"], task["start_worker"]) for task in first} == {("greedy", None)}
        assert {task["algorithm"] for task in later} <= {job.start["varied"]["portfolio"]}
        assert {task["worker"] for task in later} <= {"cpu-0", "cpu-1"}
    assert any(task["worker"] != "main" for job in sweep.jobs[1:] for task in job.tasks)


def test_the_closing_table_gives_each_settings_gap(sweep):
    for name in ("anneal", "tabu"):
        own = [
            gap
            for job, job_gaps in zip(sweep.jobs, gaps(sweep.jobs), strict=True)
            for gap in job_gaps
            if job.start["varied"]["portfolio"] == name
        ]
        row = re.search(rf"portfolio={name} +(\S+) +\d\S* +2 +\d of 3", sweep.stderr)
        assert float(row[1]) == pytest.approx(fmean(own), abs=0.0006)


def test_mlflow_has_the_jobs_under_one_parent_with_the_same_metrics(sweep):
    client = sweep.client
    runs = client.search_runs([client.get_experiment_by_name("windray").experiment_id])
    (parent,) = (run for run in runs if "mlflow.parentRunId" not in run.data.tags)
    children = {run.info.run_name: run for run in runs if run is not parent}
    assert {run.info.status for run in runs} == {"FINISHED"}
    assert len(children) == 8
    for job, job_gaps in zip(sweep.jobs, gaps(sweep.jobs), strict=True):
        run = children[job.start["name"]]
        assert run.data.tags["mlflow.parentRunId"] == parent.info.run_id
        assert run.data.metrics["gap_percent"] == pytest.approx(fmean(job_gaps), abs=1e-6)
    one, other = (children[f"{name} seed=1 a.txt"] for name in ("anneal", "tabu"))
    assert one.data.metrics.keys() == other.data.metrics.keys()
    wait_for(lambda: len(client.list_artifacts(other.info.run_id, "pictures")) == 2)
    assert [each.path for each in client.list_artifacts(parent.info.run_id)] == ["report.html"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_and_keeps_names_as_text(sweep):
    assert windray("report", sweep.root).returncode == 0
    page = Page((sweep.root / "report.html").read_text())
    assert len(page.sources) == 1 + 3 + 8  # convergence, layouts, timelines
    assert all(source.startswith("data:image/png") for source in page.sources)
    assert "tabu seed=2 <b>[i]$.txt" in page.text


def test_score_ranks_our_folders_and_other_programs(sweep, tmp_path):
    ours = sweep.jobs[0].folder
    for name, elapsed in (("early", "0.000"), ("broken", "0.000")):
        shutil.copytree(ours, tmp_path / name, ignore=shutil.ignore_patterns("windray-runs"))
        (tmp_path / name / "run.log").write_text(f"elapsed_s=   {elapsed} problem=01 used=  1\n")
    (tmp_path / "broken/layout_t_p01.txt").write_text("nonsense")
    run = windray("score", sweep.folder / "a.txt", "broken", ours, "early", cwd=tmp_path)
    rows = re.findall(r"(\d)\. (\S+) +(\d+)", run.stdout)
    assert rows == [("1", "early", "10"), ("2", str(ours), "10"), ("3", "broken", "5")]
    assert "no points for broken/layout_t_p01.txt, line 1" in run.stderr
