"""One self-contained HTML page for a run or a sweep."""

import base64
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2

from windray.core.arrays import Layout
from windray.core.errors import InputError
from windray.problems.input import Illustration, Input
from windray.runs.comparison import Comparison, Instance, Verdict, changes_site, figures_table
from windray.runs.journal import Journal
from windray.runs.report import plots
from windray.runs.report.png import png
from windray.runs.report.sources import Inputs


def render(journal: Journal, elsewhere: Sequence[Path] = ()) -> str:
    jobs = [
        job for job in (journal.job_journals() if journal.is_sweep else [journal]) if job.solutions
    ]
    if not jobs:
        raise InputError(f"{journal.path}: the run reported no layout")
    comparison, inputs = Comparison(jobs), Inputs(elsewhere)
    layouts = {job.path: inputs.layouts(job) for job in jobs}
    bests = [
        _describe(instance, job, source, own[instance.problem])
        for instance, job in sorted(comparison.leaders.items(), key=lambda leader: leader[0])
        for source, own in [layouts[job.path]]
        if instance.problem in own
    ]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["png"] = lambda data: (
        "data:image/png;base64," + base64.b64encode(data).decode()
    )
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        journal=journal,
        standings=comparison.standings(),
        instances=sorted(comparison.best),
        bests=bests,
        verdict=str(Verdict(**tuning)) if (tuning := (journal.end or {}).get("tuning")) else None,
        figures=figures_table(jobs) if changes_site(jobs) else None,
        trade_off=plots.energy_against_cable(jobs),
        convergence=plots.convergence(comparison),
        timelines=[(job, plots.timeline(job)) for job in jobs],
    )
    return page.encode(errors="replace").decode()


def _describe(instance: Instance, job: Journal, source: Input, layout: Layout) -> dict[str, object]:
    index = instance.problem
    return {
        "instance": instance,
        "job": job,
        "solution": job.best()[index],
        "first": next(each for each in job.solutions if each["problem"] == index),
        "picture": png(source.picture(index, layout)),
        "by_count": plots.by_count(job),
        "parts": [
            (part, png(part.figure) if isinstance(part, Illustration) else None)
            for part in source.report_parts(index, layout)
        ],
    }
