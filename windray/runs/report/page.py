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
from windray.runs.terminal import say


def render(journal: Journal, elsewhere: Sequence[Path] = ()) -> str:
    if flows := [each for each in (journal, *journal.job_journals()) if each.is_flow]:
        inputs = Inputs(elsewhere)
        return _filled(
            "flow.html", journal=journal, runs=[(each, _flow_parts(each, inputs)) for each in flows]
        )
    if simulations := [each for each in (journal, *journal.job_journals()) if each.is_simulation]:
        runs = [_simulation_parts(each) for each in simulations if each.is_finished]
        return _filled("simulation.html", journal=journal, runs=runs)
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
    return _filled(
        "page.html",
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


def _filled(template: str, **values: object) -> str:
    loader = jinja2.FunctionLoader(
        lambda name: (resources.files(__package__) / name).read_text(encoding="utf-8")
    )
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["image"] = lambda data, form="png": (
        f"data:image/{form};base64," + base64.b64encode(data).decode()
    )
    return environment.get_template(template).render(values).encode(errors="replace").decode()


def _flow_parts(job: Journal, inputs: Inputs) -> list[tuple[Illustration, bytes]]:
    """Of a run that failed or was stopped, only its convergence can be shown."""
    from windray.flow.runner import Runner

    parts, wanted = [], job.start["settings"]["flow"]
    if job.is_finished:
        points = Path(wanted["points"]) if wanted["points"] else None
        parts = (
            inputs.of(job).flow_study(Runner(say=say), wanted["directions"], points).illustrations()
        )
    if job.directions:
        parts.append(plots.flow_convergence(job.directions))
    return [(each, png(each.figure)) for each in parts]


def _simulation_parts(job: Journal) -> tuple[object, ...]:
    from windray.runs import simulation_tables
    from windray.runs.report import simulation

    assert job.end
    summary = job.end["simulation"]
    layouts = [(simulation_tables.turbines(e), simulation.powers(e)) for e in summary["layouts"]]
    tables, cases = simulation_tables.tables(summary), simulation.cases(summary, job.folder)
    return job, summary, tables, layouts, cases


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
