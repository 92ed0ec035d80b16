"""The process that copies a journal into MLflow as it grows. It may outlive the run by seconds."""

import csv
import io
import os
import select
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml
from mlflow.entities import Metric, Param, RunTag

from windray.tracking import journal
from windray.tracking.journal import Entry
from windray.tracking.store import open_experiment

_BATCH_SECONDS = 2.0
_IMPROVEMENT_COLUMNS = ("elapsed", "problem", "power", "turbines", "algorithm", "worker")
_TASK_COLUMNS = (
    "began",
    "ended",
    "problem",
    "algorithm",
    "worker",
    "gain",
    "start_worker",
    "start_power",
)


class Recorder:
    def __init__(self, start: Entry) -> None:
        if start["version"] != journal.VERSION:
            raise ValueError(f"journal version {start['version']} is not known")
        self._began: float = start["began"]
        self._settings = start["settings"]
        self._client, experiment = open_experiment(
            start["uri"], Path(start["folder"]), self._settings["tracking"]["experiment"]
        )
        self._settings["tracking"].pop("uri")  # it can hold a password
        self._run: str = self._client.create_run(
            experiment, self._milliseconds(0), start["tags"], start["name"]
        ).info.run_id
        params = [Param(key, value) for key, value in _flatten(self._settings)]
        self._client.log_batch(self._run, params=params)
        self._problems = int(start["tags"]["input.problems"])
        self._best: dict[int, Entry] = {}
        self._improvements: list[Entry] = []
        self._tasks: list[Entry] = []
        self._gains: defaultdict[str, float] = defaultdict(float)
        self._end: Entry | None = None

    def record(self, entries: list[Entry]) -> None:
        metrics: list[Metric] = []
        for entry in entries:
            if entry["kind"] == "solution":
                metrics += self._improve(entry)
            elif entry["kind"] == "task":
                self._tasks.append(entry)
            elif entry["kind"] == "end":
                self._end = entry
        if metrics:
            self._client.log_batch(self._run, metrics)

    def close(self) -> None:
        """A journal with no end is that of a run that was killed outright."""
        last = max((task["ended"] for task in self._tasks), default=0.0)
        end = self._end or {"status": "KILLED", "elapsed": last}
        seconds: defaultdict[str, float] = defaultdict(float)
        for task in self._tasks:
            seconds[task["algorithm"]] += task["ended"] - task["began"]
        counts = Counter(entry["algorithm"] for entry in self._improvements)
        totals = {f"seconds/{name}": value for name, value in seconds.items()}
        totals |= {f"improvements/{name}": counts[name] for name in seconds}
        tags = [RunTag(f"best_by/p{i:02d}", best["algorithm"]) for i, best in self._best.items()]
        self._client.log_batch(self._run, self._metrics(totals, end["elapsed"]), tags=tags)
        self._log_artifacts()
        self._client.set_terminated(self._run, end["status"], self._milliseconds(end["elapsed"]))

    def _improve(self, entry: Entry) -> list[Metric]:
        index, algorithm = entry["problem"], entry["algorithm"]
        earlier = self._best.get(index)
        self._best[index] = entry
        self._improvements.append({column: entry[column] for column in _IMPROVEMENT_COLUMNS})
        values = {
            f"power_kW/p{index:02d}": entry["power"],
            f"turbines/p{index:02d}": entry["turbines"],
        }
        if earlier:
            self._gains[algorithm] += entry["power"] - earlier["power"]
            values[f"gain_kW/{algorithm}"] = self._gains[algorithm]
        if len(self._best) == self._problems:
            values["total_power_kW"] = sum(best["power"] for best in self._best.values())
        return self._metrics(values, entry["elapsed"])

    def _metrics(self, values: Mapping[str, float], elapsed: float) -> list[Metric]:
        """The step is the run's age in milliseconds, so that curves of different runs line up."""
        when, step = self._milliseconds(elapsed), round(1000 * elapsed)
        return [Metric(key, value, when, step) for key, value in values.items()]

    def _milliseconds(self, elapsed: float) -> int:
        return round(1000 * (self._began + elapsed))

    def _log_artifacts(self) -> None:
        files = {f"layouts/{best['file']}": best["text"] for best in self._best.values()}
        files["config.yaml"] = yaml.safe_dump(self._settings, sort_keys=False)
        files["improvements.csv"] = _table(_IMPROVEMENT_COLUMNS, self._improvements)
        files["tasks.csv"] = _table(_TASK_COLUMNS, self._tasks)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "layouts").mkdir()
            for name, text in files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            self._client.log_artifacts(self._run, folder)


def _flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, str(value)


def _table(columns: tuple[str, ...], rows: list[Entry]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def follow(path: Path) -> None:
    """Standard input ends when the run does, and only after its last entry is written."""
    reader = journal.Reader(path)
    start, *entries = reader.read_new()
    recorder = Recorder(start)
    recorder.record(entries)
    run_is_over = False
    while not run_is_over:
        run_is_over = bool(select.select([sys.stdin], [], [], _BATCH_SECONDS)[0])
        recorder.record(reader.read_new())
    recorder.close()
    path.unlink()
    path.with_suffix(".log").unlink(missing_ok=True)


if __name__ == "__main__":
    try:
        follow(Path(sys.argv[1]))
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}")
    os._exit(0)  # the run may be waiting, and unloading MLflow takes half a second
