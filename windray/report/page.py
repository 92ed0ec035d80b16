"""One self-contained HTML page for a run or a sweep."""

import base64
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2

from windray.errors import InputError
from windray.journal import Record
from windray.problem import Layout, Problem
from windray.report import maps, plots
from windray.report.comparison import Comparison
from windray.report.sources import Inputs
from windray.sites.model import Site
from windray.sites.robustness import Turn, under_turned_roses


def render(record: Record, elsewhere: Sequence[Path] = ()) -> str:
    jobs = [job for job in (record.job_records() if record.is_sweep else [record]) if job.solutions]
    if not jobs:
        raise InputError(f"{record.path}: the run reported no layout")
    comparison, inputs = Comparison(jobs), Inputs(elsewhere)
    layouts = {job.path: inputs.layouts(job) for job in jobs}
    bests = [
        {
            "case": case,
            "job": job,
            "solution": job.best()[case.problem],
            "first": next(s for s in job.solutions if s["problem"] == case.problem),
            "picture": maps.picture(*layouts[job.path][case.problem]),
            "turns": _turns(*layouts[job.path][case.problem]),
        }
        for case, job in sorted(comparison.leaders.items(), key=lambda leader: leader[0])
        if case.problem in layouts[job.path]
    ]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["png"] = lambda data: (
        "data:image/png;base64," + base64.b64encode(data).decode()
    )
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        record=record,
        standings=comparison.standings(),
        cases=sorted(comparison.best),
        bests=bests,
        convergence=plots.convergence(comparison),
        timelines=[(job, plots.timeline(job)) for job in jobs],
    )
    return page.encode(errors="replace").decode()


def _turns(problem: Problem, layout: Layout) -> list[Turn]:
    return under_turned_roses(problem, layout) if isinstance(problem, Site) else []
