"""A run's own record, as JSON lines in its result folder; see docs/result-formats.md."""

import json
import os
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from windray.core.errors import InputError
from windray.problems.input import Kind
from windray.problems.kinds import KINDS, kinds_named

VERSION = 1
FOLDER = "windray-runs"
# In place of the kind of its input, for a run of `windray flow` or `windray simulate`.
FLOW, SIMULATION = "flow", "simulation"

Entry: TypeAlias = dict[str, Any]


def journals_in(folder: Path) -> list[Path]:
    """Oldest first."""
    return sorted((folder / FOLDER).glob("*.jsonl"))


def parameter_name(key: str) -> str:
    """A key of Hydra's, without the characters that MLflow refuses."""
    return re.sub(r"[^\w.]", "_", key)


class JournalWriter:
    """A failure to write never stops a run; the first is kept in `failure`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.failure: str | None = None

    @classmethod
    def begin(cls, folder: Path, began: float, **start: object) -> "JournalWriter":
        stamp = time.strftime("%Y%m%dT%H%M%S", time.gmtime(began))
        name = f"{stamp}.{int(began % 1 * 1000):03d}Z-{os.getpid()}.jsonl"
        writer = cls(folder.resolve() / FOLDER / name)
        writer.append("start", version=VERSION, began=began, **start)
        return writer

    def append(self, kind: str, /, **entry: object) -> None:
        # The line end comes first, so that a line torn by a kill does not spoil the next.
        line = "\n" * (kind != "start") + json.dumps({"kind": kind, **entry})
        try:
            self.path.parent.mkdir(exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                file.write(line)
        except OSError as error:
            self.failure = self.failure or error.strerror


@dataclass
class Journal:
    """What a journal holds so far. One with no `end` is live, or was killed outright."""

    path: Path
    start: Entry = field(default_factory=dict)
    solutions: list[Entry] = field(default_factory=list)
    tasks: list[Entry] = field(default_factory=list)
    jobs: list[Entry] = field(default_factory=list)  # of a sweep
    directions: list[Entry] = field(default_factory=list)  # of a flow
    end: Entry | None = None
    marks: set[str] = field(default_factory=set)  # `opened` and `logged`, by the MLflow recorder
    _offset: int = 0

    def __post_init__(self) -> None:
        self.refresh()
        if self.start.get("version") != VERSION:
            found = self.start.get("version", "none")
            raise InputError(
                f"{self.path}, line 1: the journal's version is {found}, not {VERSION}"
            )

    @property
    def folder(self) -> Path:
        return self.path.parents[1]

    @property
    def is_sweep(self) -> bool:
        return "input" not in self.start

    @property
    def is_flow(self) -> bool:
        return bool(self.start.get("input", {}).get("kind") == FLOW)

    @property
    def is_simulation(self) -> bool:
        return bool(self.start.get("input", {}).get("kind") == SIMULATION)

    @property
    def is_search(self) -> bool:
        return not (self.is_sweep or self.is_flow or self.is_simulation)

    @property
    def is_finished(self) -> bool:
        return self.end is not None and self.end["status"] == "FINISHED"

    @property
    def kind(self) -> Kind:
        if (name := self.start["input"].get("kind", "contest")) not in KINDS:
            raise InputError(f"{self.path}, line 1: this windray knows no problem of kind {name}")
        if (objective := self.start["input"].get("objective", "")) not in (
            kinds := kinds_named(name)
        ):
            raise InputError(f"{self.path}, line 1: this windray knows no objective {objective}")
        return kinds[objective]

    def best(self) -> dict[int, Entry]:
        return {solution["problem"]: solution for solution in self.solutions}

    def layout_texts(self) -> dict[int, str]:
        """The last layout files. A killed run's are in the folder, until a later run's are."""
        if self.end:
            return {int(index): text for index, text in self.end["layouts"].items()}
        if journals_in(self.folder)[-1].name != self.path.name:
            return {}
        files = {index: self.folder / self.kind.layout_name(index) for index in self.best()}
        return {index: path.read_text() for index, path in files.items() if path.exists()}

    def job_journals(self) -> list["Journal"]:
        return [Journal(self.folder / job["journal"]) for job in self.jobs]

    def refresh(self) -> None:
        """Reads what has been added. The last line is read again if it was not yet whole."""
        try:
            with self.path.open("rb") as file:
                file.seek(self._offset)
                *whole, last = file.read().split(b"\n")
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        self._take(whole)
        self._offset += sum(len(line) + 1 for line in whole)
        self._offset += len(last) if self._take([last]) else 0

    def _take(self, lines: Iterable[bytes]) -> bool:
        lists = {
            "solution": self.solutions,
            "task": self.tasks,
            "job": self.jobs,
            "direction": self.directions,
        }
        taken = False
        for line in lines:
            try:
                entry = json.loads(line)
                kind = entry["kind"]
            except (ValueError, KeyError, TypeError):
                continue
            taken = True
            if kind in lists:
                lists[kind].append(entry)
            elif kind == "start":
                self.start = entry
            elif kind == "end":
                self.end = entry
            else:
                self.marks.add(kind)
        return taken
