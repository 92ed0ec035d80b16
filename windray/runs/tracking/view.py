"""The view of an experiment on which `windray ui` opens, as MLflow's page saves one."""

from collections.abc import Mapping, Sequence
from typing import Any

from windray.problems.kinds import KINDS, kinds_named
from windray.runs.comparison import GAP_METRIC

VIEW_KEY = "windray"
VIEW_TAG = f"mlflow.sharedViewState.{VIEW_KEY}"

_PARAMETERS = ("portfolio.name", "seed", "time_limit")
_MOST_SWEPT = 4  # more columns would not fit on a screen
_PIXELS_PER_LETTER, _MARGIN = 7, 40  # of a column's heading
_SECTION = "windray-comparison"


def comparison_view(runs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Takes the latest runs, as MLflow's REST API gives them, to choose the columns."""
    metrics, parameters = _keys(runs, "metrics"), _keys(runs, "params")
    totals = dict.fromkeys(
        kind.total_metric for name in KINDS for kind in kinds_named(name).values()
    )
    powers = [name for name in totals if name in metrics]
    swept = [key.removeprefix("sweep.") for key in parameters if key.startswith("sweep.")]
    swept = [key for key in swept if key in parameters and key not in _PARAMETERS][:_MOST_SWEPT]
    figures = [f"metrics.`{name}`" for name in (*powers, GAP_METRIC)]
    settings = [f"params.`{name}`" for name in (*_PARAMETERS[:1], *swept, *_PARAMETERS[1:])]
    columns = [*figures, *settings, "attributes.`Dataset`", "attributes.`Source`"]
    widths = {
        name: _PIXELS_PER_LETTER * len(name.split("`")[1]) + _MARGIN
        for name in (*figures, *settings)
    }
    return {
        # Newest first. Under its usual name for this order, the page folds a sweep's jobs away.
        "orderByKey": "attributes.`created`",
        "selectedColumns": columns,
        "columnOrder": columns,
        "columnWidths": widths,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunSections": [
            {"uuid": _SECTION, "name": "Comparison", "display": True, "isReordered": True}
        ],
        "compareRunCharts": [_chart("BAR", GAP_METRIC), *(_chart("LINE", name) for name in powers)],
    }


def _chart(kind: str, metric: str) -> dict[str, Any]:
    chart = {
        "uuid": f"{_SECTION}-{metric}",
        "type": kind,
        "metricKey": metric,
        "metricSectionId": _SECTION,
    }
    line = {
        "xAxisKey": "step",
        "scaleType": "linear",
        "xAxisScaleType": "linear",
        "lineSmoothness": 0,
    }
    return chart | {"runsCountToCompare": 20} | (line if kind == "LINE" else {})


def _keys(runs: Sequence[Mapping[str, Any]], part: str) -> dict[str, None]:
    """In the order in which they first appear."""
    return dict.fromkeys(each["key"] for run in runs for each in run["data"].get(part, ()))
