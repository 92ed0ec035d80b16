"""One input solved once with one set of settings, alone or within a sweep."""

import os
import threading
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from windray import __version__, hardware
from windray.cli.folder import Keepsakes, claim, save_strangers
from windray.cli.reporter import Reporter
from windray.cli.terminal import Terminal, say
from windray.clock import Clock
from windray.devices.cpu import simd_level
from windray.errors import InputError
from windray.inputs import read_input
from windray.inputs.base import Input
from windray.journal import Writer
from windray.portfolio.cluster import Cluster
from windray.portfolio.engine import Engine, require_device
from windray.portfolio.foothold import NoRoomError
from windray.problem import Layout
from windray.settings import Settings
from windray.tracking.tracker import Tracker


@dataclass
class Job:
    """Making one checks all that can be checked before anything is written."""

    source: Input
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)  # what sets it apart in its sweep
    starts: list[Layout] = field(init=False)

    def __post_init__(self) -> None:
        require_device(self.settings)
        simd_level()
        self.source.check_solvable(Path(os.path.expanduser(self.settings.out)))  # noqa: PTH111
        start, indices = self.settings.start, range(len(self.source.problems))
        self.starts = (
            [self.source.read_layout(Path(start).expanduser(), i) for i in indices] if start else []
        )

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
        clock: Clock,
        stop: threading.Event,
        tracker: Tracker | None,
        cluster: Cluster | None = None,
        sweep: Writer | None = None,
    ) -> tuple[str, Writer]:
        """Returns FINISHED, KILLED or FAILED, and the journal."""
        source, terminal = self.source, Terminal(clock, self.source.kind)
        with claim(self.settings.out) as out:
            for copy in save_strangers(out, source):
                terminal.say(f"windray: {out / copy.name} will be replaced; it is kept as {copy}")
            keepsakes = Keepsakes(out, source)
            journal = self._begin_journal(out, clock, sweep)
            reporter, status = Reporter(source, out, clock, terminal, journal), "FAILED"
            try:
                engine = Engine(source.problems, self.settings, clock, reporter, stop)
                engine.answer_all(self.starts)
                keepsakes.release(reporter.powers)
                if keepsakes.powers:
                    terminal.say(f"Earlier layouts are kept in {keepsakes.folder} until beaten")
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
            keepsakes.release(reporter.powers)

        terminal.summarise(out, stopped=stop.is_set(), table=sweep is None)
        for verdict in filter(None, map(source.verdict, engine.best.values())):
            terminal.say(verdict)
        if reporter.unwritten:
            terminal.say(
                f"windray: the best layouts of {_listed(reporter.unwritten)} were not written"
            )
        if keepsakes.powers:
            terminal.say(
                f"An earlier run did better on {_listed(keepsakes.powers)}: see {keepsakes.folder}"
            )
        if journal.failure:
            terminal.say(f"windray: {journal.path}: {journal.failure}; the run's record has gaps")
        return status, journal

    def _begin_journal(self, out: Path, clock: Clock, sweep: Writer | None) -> Writer:
        source, settings = self.source, asdict(self.settings)
        del settings["tracking"]["uri"]  # it can hold a password
        described = {
            "name": source.name,
            "sha256": source.sha256,
            "problems": len(source.problems),
            "kind": source.kind.name,
        }
        journal = Writer.begin(
            out,
            time.time() - clock.elapsed(),
            name=self.name,
            experiment=self.settings.tracking.experiment,
            input={**described, "path": str(source.path.resolve())},
            settings=settings,
            varied=self.varied,
            sweep=sweep.path.name if sweep else None,
            tags={f"input.{key}": str(value) for key, value in described.items()} | machine_tags(),
        )
        if sweep:
            sweep.append("job", journal=str(journal.path.relative_to(sweep.path.parents[1])))
        return journal


def open_input(path: Path) -> Input:
    source = read_input(path)
    for note in source.notes:
        say(f"windray: {note}")
    return source


@cache
def machine_tags() -> dict[str, str]:
    machine = hardware.describe() | {"simd": simd_level()}
    return {"windray.version": __version__} | {f"hardware.{k}": v for k, v in machine.items()}


def _listed(problems: Mapping[int, object]) -> str:
    return f"problem{'s' * (len(problems) > 1)} {', '.join(map(str, sorted(problems)))}"
