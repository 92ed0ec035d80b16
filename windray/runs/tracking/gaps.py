"""The gap of a single run: how far it lies below the best single run on the same input."""

from functools import partial
from statistics import fmean

from mlflow import MlflowClient
from mlflow.entities import Run

from windray.runs.comparison import GAP_METRIC, gap_percent
from windray.runs.journal import Journal
from windray.runs.tracking.store import write_shared

_MOST_RUNS = 200  # the latest; reading more would keep the recorder busy for long


def update_gaps(client: MlflowClient, experiment: str, journal: Journal) -> None:
    """A new best changes the gaps of earlier runs too. A sweep's jobs keep their sweep's."""
    described, kind = journal.start["input"], journal.kind
    same_input = f"tags.`input.sha256` = '{described['sha256']}' and attributes.status = 'FINISHED'"
    names = [kind.metric_of(index) for index in range(described["problems"])]
    runs: list[Run] = [
        run
        for run in client.search_runs([experiment], same_input, max_results=_MOST_RUNS)
        if "mlflow.parentRunId" not in run.data.tags and run.data.metrics.keys() >= set(names)
    ]
    best = {
        name: max((kind.sign * run.data.metrics[name] for run in runs), default=0.0)
        for name in names
    }
    for run in runs:
        gap = fmean(gap_percent(kind.sign * run.data.metrics[name], best[name]) for name in names)
        if run.data.metrics.get(GAP_METRIC) != gap:
            write_shared(partial(client.log_metric, run.info.run_id, GAP_METRIC, gap))
