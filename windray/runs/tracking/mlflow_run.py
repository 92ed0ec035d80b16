"""One journal's counterpart in MLflow. docs/tracking.md lists what is logged."""

import csv
import io
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from mlflow.entities import Metric, Param, RunTag

from windray.core.settings import ALGORITHMS
from windray.runs.comparison import GAP_METRIC
from windray.runs.journal import Entry, Journal, JournalWriter, parameter_name
from windray.runs.tracking.gaps import update_gaps
from windray.runs.tracking.provenance import dataset_of, source_tags
from windray.runs.tracking.store import OWNER_TAG, Store, owner, write_shared

_JOURNAL_TAG = "windray.journal"
_IMPROVEMENT_COLUMNS = ("elapsed", "problem", "power", "turbines", "algorithm", "worker")
_TASK_COLUMNS = tuple("began ended problem algorithm worker gain start_worker start_power".split())  # noqa: SIM905


class MlflowRun:
    def __init__(self, store: Store, journal: Journal) -> None:
        self.journal = journal
        self._client = store.client
        self._experiment = store.experiment(journal.start["experiment"])
        self._best: dict[int, Entry] = {}
        self._gains = dict.fromkeys(ALGORITHMS, 0.0)
        self._copied = 0

        start = journal.start
        for partial in self._runs_of(journal.path.name):  # from an attempt that failed midway
            self._client.delete_run(partial)
        tags = {
            **start["tags"],
            **source_tags(start),
            _JOURNAL_TAG: journal.path.name,
            OWNER_TAG: owner(),
        }
        for parent in self._runs_of(start["sweep"]) if start.get("sweep") else ():
            tags["mlflow.parentRunId"] = parent
        run = self._client.create_run(self._experiment, self._when(0), tags, start["name"])
        self._run: str = run.info.run_id
        params = [Param(key, value) for key, value in _flatten(start["settings"])]
        self._client.log_batch(self._run, params=params)
        if not journal.is_sweep:
            write_shared(lambda: self._client.log_inputs(self._run, [dataset_of(journal)]))
        JournalWriter(journal.path).append("opened")

    def catch_up(self) -> None:
        self.journal.refresh()
        new, self._copied = self.journal.solutions[self._copied :], len(self.journal.solutions)
        if metrics := [metric for solution in new for metric in self._improve(solution)]:
            self._client.log_batch(self._run, metrics)

    def close(self) -> None:
        journal = self.journal
        last = max((task["ended"] for task in journal.tasks), default=0.0)
        end = journal.end or {"status": "KILLED", "elapsed": last}
        if journal.is_sweep:
            self._close_sweep(end)
        elif journal.is_search:
            self._close_run(end)
        else:
            self._close_flow(end)
        self._client.set_terminated(self._run, end["status"], self._when(end["elapsed"]))
        if journal.is_finished and journal.is_search and not journal.start.get("sweep"):
            update_gaps(self._client, self._experiment, journal)
        JournalWriter(journal.path).append("logged", run_id=self._run)

    def attach(self, files: Mapping[str, str | bytes]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                data = content.encode(errors="replace") if isinstance(content, str) else content
                Path(folder, name).write_bytes(data)
            self._client.log_artifacts(self._run, folder)

    def _close_run(self, end: Entry) -> None:
        journal, totals = self.journal, {}
        for name in ALGORITHMS:
            own = [task for task in journal.tasks if task["algorithm"] == name]
            totals[f"seconds/{name}"] = sum(task["ended"] - task["began"] for task in own)
            totals[f"improvements/{name}"] = sum(s["algorithm"] == name for s in journal.solutions)
            totals[f"{journal.kind.gain_metric}/{name}"] = self._gains[name]
        if len(self._best) == journal.start["input"]["problems"]:  # so that curves reach the end
            totals[journal.kind.total_metric] = self._total()
        for best in self._best.values():
            totals = best.get("figures", {}) | totals
        tags = [RunTag(f"best_by/p{i:02d}", best["algorithm"]) for i, best in self._best.items()]
        self._client.log_batch(self._run, self._metrics(totals, end["elapsed"]), tags=tags)
        self.attach(
            {
                f"layouts/{journal.kind.layout_name(i)}": text
                for i, text in journal.layout_texts().items()
            }
            | {
                "config.yaml": yaml.safe_dump(journal.start["settings"], sort_keys=False),
                "improvements.csv": _table(_IMPROVEMENT_COLUMNS, journal.solutions),
                "tasks.csv": _table(_TASK_COLUMNS, journal.tasks),
            }
        )

    def _close_flow(self, end: Entry) -> None:
        """Over terrain, or through a farm."""
        journal, when = self.journal, self._when(end["elapsed"])
        metrics = [
            Metric(f"{key}_by_direction", each[key], when, round(each["direction"]))
            for each in journal.directions
            for key in ("iterations", "seconds", "cells")
        ]
        simulation = end.get("simulation", {})
        metrics += [
            Metric(f"{key}_by_turbine", value, when, number)
            for key in ("power_kw", "error_kw", "model_kw")
            for number, value in enumerate(simulation.get(key, ()), 1)
        ]
        solved = simulation.get("cases", journal.directions)
        totals = {"solver_seconds": sum(each["seconds"] for each in solved)}
        if journal.is_flow:
            totals["settled"] = sum(each["settled"] for each in solved)
        self._client.log_batch(
            self._run, metrics + self._metrics(totals | end.get("figures", {}), end["elapsed"])
        )
        files = {
            name: path.read_bytes()
            for name in end.get("files", ())
            if (path := journal.folder / name).is_file()
        }
        self.attach(
            {**files, "config.yaml": yaml.safe_dump(journal.start["settings"], sort_keys=False)}
        )

    def _close_sweep(self, end: Entry) -> None:
        for journal, gap in end.get("gaps", {}).items():
            for job in self._runs_of(journal):
                self._client.log_metric(job, GAP_METRIC, gap)
        if tuning := end.get("tuning"):
            best = [Param(f"best.{parameter_name(k)}", v) for k, v in tuning["best"].items()]
            figures = {k: v for k, v in tuning.items() if k.endswith("_percent") and v is not None}
            self._client.log_batch(self._run, self._metrics(figures, end["elapsed"]), best)

    def _improve(self, solution: Entry) -> list[Metric]:
        index, algorithm = solution["problem"], solution["algorithm"]
        earlier, self._best[index] = self._best.get(index), solution
        kind = self.journal.kind
        values = {f"turbines/p{index:02d}": solution["turbines"], **solution.get("figures", {})}
        if kind.problem_metric:
            values[kind.metric_of(index)] = solution["power"]
        if earlier and algorithm in self._gains:  # not so a layout that the user gave
            self._gains[algorithm] += solution["power"] - earlier["power"]
            values[f"{kind.gain_metric}/{algorithm}"] = self._gains[algorithm]
        if len(self._best) == self.journal.start["input"]["problems"]:
            values[kind.total_metric] = self._total()
        return self._metrics(values, solution["elapsed"])

    def _total(self) -> float:
        return self.journal.kind.sign * float(sum(best["power"] for best in self._best.values()))

    def _metrics(self, values: Mapping[str, float], elapsed: float) -> list[Metric]:
        """The step is the run's age in milliseconds, so that curves of different runs line up."""
        when, step = self._when(elapsed), round(1000 * elapsed)
        return [Metric(key, value, when, step) for key, value in values.items()]

    def _when(self, elapsed: float) -> int:
        return round(1000 * (float(self.journal.start["began"]) + elapsed))

    def _runs_of(self, journal: str) -> list[str]:
        found = self._client.search_runs([self._experiment], f"tags.`{_JOURNAL_TAG}` = '{journal}'")
        return [run.info.run_id for run in found]


def _flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, str(value).encode(errors="replace").decode()


def _table(columns: Sequence[str], rows: list[Entry]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
