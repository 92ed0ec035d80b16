"""One input solved once with one set of settings, alone or within a sweep."""

import os
import threading
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple, Protocol

from windray.cluster.client import Cluster
from windray.cluster.engine import Engine, require_device
from windray.core import hardware
from windray.core.arrays import Layout
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.settings import Settings
from windray.core.version import __version__
from windray.devices.cpu.modules import simd_level
from windray.portfolio.first_layout import NoRoomError
from windray.problems.input import Input
from windray.problems.kinds import read_input
from windray.runs.folder import EarlierLayouts, back_up_user_files, claim
from windray.runs.journal import JournalWriter
from windray.runs.reporter import Reporter
from windray.runs.terminal import Terminal, say, say_how_read
from windray.runs.tracking.tracker import Tracker


class JobConfig(NamedTuple):
    settings: Settings
    varied: dict[str, str]  # the overrides that set it apart in its sweep


class JobResult(NamedTuple):
    status: str  # FINISHED, KILLED or FAILED
    powers: dict[int, float]  # by problem
    journal: JournalWriter


class Runnable(Protocol):
    """A search, a flow over terrain or a simulation."""

    settings: Settings
    varied: Mapping[str, str]

    @property
    def name(self) -> str: ...

    def run(
        self,
        folder: str,
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: Cluster | None = None,
        sweep: JournalWriter | None = None,
    ) -> JobResult: ...


@dataclass
class Job:
    """Making one checks all that can be checked before anything is written."""

    source: Input
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)  # what sets it apart in its sweep
    stop: threading.Event = field(default_factory=threading.Event)  # for the flow over terrain
    flow_seconds: float = field(init=False, default=0.0)
    starts: dict[int, Layout] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        require_device(self.settings)
        simd_level()
        self.source = as_changed(self.source, self.settings)
        said = len(self.source.notes)
        self.source.check_solvable(Path(os.path.expanduser(self.settings.out)))  # noqa: PTH111
        if self.source.needs_flow:
            say("The wind over the terrain comes first; time_limit counts from its end")
            began = time.monotonic()
            add_flow(self.source, self.settings, self.stop)
            self.flow_seconds = time.monotonic() - began
        if self.settings.start:
            self.starts = self.source.read_starts(Path(self.settings.start).expanduser())
        for note in self.source.notes[said:]:
            say(f"windray: {note}")

    @property
    def name(self) -> str:
        """What differs comes first, since MLflow's tables show only a name's first letters."""
        usual = {"portfolio": self.settings.portfolio.name, "seed": str(self.settings.seed)}
        words = [
            value if key == "portfolio" else f"{key.rpartition('.')[2]}={value}"
            for key, value in (self.varied or usual).items()
        ]
        return " ".join([*words, self.source.name])

    def run(
        self,
        folder: str,
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: Cluster | None = None,
        sweep: JournalWriter | None = None,
    ) -> JobResult:
        source, terminal = self.source, Terminal(clock, self.source.kind)
        with claim(folder) as out:
            for copy in back_up_user_files(out, source.result_names, source.kind.name):
                terminal.say(f"windray: {out / copy.name} will be replaced; it is kept as {copy}")
            earlier = EarlierLayouts(out, source)
            kind = {"kind": source.kind.name} | (
                {"objective": each} if (each := source.kind.objective) else {}
            )
            settings = replace(self.settings, out=folder)
            journal = begin_journal(
                out, self.name, source, kind, settings, self.varied, clock, sweep
            )
            reporter, status = Reporter(source, out, clock, terminal, journal), "FAILED"
            try:
                engine = Engine(source.problems, self.settings, clock, reporter, stop)
                engine.answer_all(self.starts)
                earlier.release(reporter.powers)
                if earlier.powers:
                    terminal.say(f"Earlier layouts are kept in {earlier.folder} until beaten")
                if tracker and not journal.failure:
                    tracker.follow(journal.path)
                with terminal.live():
                    engine.improve(cluster)
                reporter.flush()
                status = (
                    "FAILED" if reporter.unwritten else "KILLED" if stop.is_set() else "FINISHED"
                )
            except NoRoomError as error:
                raise InputError(f"{source.path}: {error}") from None
            finally:
                journal.append(
                    "end", status=status, elapsed=clock.elapsed(), layouts=reporter.texts
                )
            earlier.release(reporter.powers)

        terminal.summarise(out, stopped=stop.is_set(), table=sweep is None)
        for verdict in filter(None, map(source.verdict, engine.best.values())):
            terminal.say(verdict)
        if reporter.unwritten:
            terminal.say(
                f"windray: the best layouts of {_listed(reporter.unwritten)} were not written"
            )
        if earlier.powers:
            terminal.say(
                f"An earlier run did better on {_listed(earlier.powers)}: see {earlier.folder}"
            )
        if journal.failure:
            terminal.say(f"windray: {journal.path}: {journal.failure}; the run's record has gaps")
        return JobResult(status, {i: best.power for i, best in engine.best.items()}, journal)


def begin_journal(
    out: Path,
    name: str,
    source: Input,
    kind: Mapping[str, str],
    settings: Settings,
    varied: Mapping[str, str],
    clock: Clock,
    sweep: JournalWriter | None,
) -> JournalWriter:
    """`kind` describes the input further."""
    tree = asdict(settings)
    del tree["tracking"]["uri"]  # it can hold a password
    described = {
        "name": source.name,
        "sha256": source.sha256,
        "problems": len(source.problems),
        **kind,
    }
    journal = JournalWriter.begin(
        out,
        time.time() - clock.elapsed(),
        name=name,
        experiment=settings.tracking.experiment,
        input={**described, "path": str(source.path.resolve())},
        settings=tree,
        varied=varied,
        sweep=sweep.path.name if sweep else None,
        tags={f"input.{key}": str(value) for key, value in described.items()} | machine_tags(),
    )
    if sweep:
        sweep.append("job", journal=str(journal.path.relative_to(sweep.path.parents[1])))
    return journal


def open_input(path: Path, changes: Mapping[str, object]) -> Input:
    source = read_input(path, changes, with_flow=False)
    say_how_read(source)
    return source


def as_changed(source: Input, settings: Settings) -> Input:
    """Read again, if these settings change its keys in another way."""
    if source.changes == settings.site:
        return source
    changed = read_input(source.path, settings.site, with_flow=False)
    for note in (each for each in changed.notes if each not in source.notes):
        say(f"windray: {note}")
    return changed


def add_flow(source: Input, settings: Settings | None, stop: threading.Event) -> None:
    from windray.flow.runner import Runner  # a contest run has no use for it

    source.add_flow(Runner(settings, say, stop))


@cache
def machine_tags() -> dict[str, str]:
    machine = hardware.describe() | {"simd": simd_level()}
    return {"windray.version": __version__} | {f"hardware.{k}": v for k, v in machine.items()}


def _listed(problems: Mapping[int, object]) -> str:
    return f"problem{'s' * (len(problems) > 1)} {', '.join(map(str, sorted(problems)))}"
