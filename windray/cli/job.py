"""One input solved once with one set of settings, alone or within a sweep."""

import hashlib
import threading
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from windray import __version__, hardware
from windray.cli.folder import Keepsakes, claim
from windray.cli.reporter import Reporter
from windray.cli.terminal import Terminal
from windray.clock import Clock
from windray.contest.layout_file import read_layout
from windray.contest.model import ContestProblem
from windray.contest.problem_file import parse_problems
from windray.devices.cpu import simd_level
from windray.journal import Writer
from windray.portfolio.cluster import Cluster
from windray.portfolio.engine import Engine, require_device
from windray.problem import Layout
from windray.settings import Settings
from windray.text import read_bytes
from windray.tracking.tracker import Tracker


@dataclass(frozen=True)
class Source:
    """An input file that has been read."""

    path: Path
    sha256: str
    problems: list[ContestProblem]

    @classmethod
    def read(cls, path: Path) -> "Source":
        data = read_bytes(path)
        return cls(path, hashlib.sha256(data).hexdigest(), parse_problems(data, path))

    @property
    def name(self) -> str:
        """A file name need not be valid Unicode, but a tag must."""
        return self.path.name.encode(errors="replace").decode()


@dataclass
class Job:
    """Making one checks all that can be checked before anything is written."""

    source: Source
    settings: Settings
    varied: Mapping[str, str] = field(default_factory=dict)  # what sets it apart in its sweep
    sweep: Writer | None = None
    starts: list[Layout] = field(init=False)

    def __post_init__(self) -> None:
        require_device(self.settings)
        simd_level()
        start, problems = self.settings.start, enumerate(self.source.problems)
        self.starts = [read_layout(Path(start).expanduser(), *p) for p in problems] if start else []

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
    ) -> tuple[str, Writer]:
        """Returns FINISHED, KILLED or FAILED, and the journal."""
        problems, terminal = self.source.problems, Terminal(clock)
        with claim(self.settings.out) as out:
            keepsakes = Keepsakes(out, self.source.sha256, problems)
            journal = self._begin_journal(out, clock)
            reporter, status = Reporter(problems, out, clock, terminal, journal), "FAILED"
            try:
                engine = Engine(problems, self.settings, clock, reporter, stop)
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
            finally:
                journal.append(
                    "end", status=status, elapsed=clock.elapsed(), layouts=reporter.texts
                )
            keepsakes.release(reporter.powers)

        terminal.summarise(out, stopped=stop.is_set(), table=self.sweep is None)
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

    def _begin_journal(self, out: Path, clock: Clock) -> Writer:
        source, settings = self.source, asdict(self.settings)
        del settings["tracking"]["uri"]  # it can hold a password
        described = {"name": source.name, "sha256": source.sha256, "problems": len(source.problems)}
        journal = Writer.begin(
            out,
            time.time() - clock.elapsed(),
            name=self.name,
            experiment=self.settings.tracking.experiment,
            input={**described, "path": str(source.path.resolve())},
            settings=settings,
            varied=self.varied,
            sweep=self.sweep.path.name if self.sweep else None,
            tags={f"input.{key}": str(value) for key, value in described.items()} | machine_tags(),
        )
        if self.sweep:
            self.sweep.append(
                "job", journal=str(journal.path.relative_to(self.sweep.path.parents[1]))
            )
        return journal


@cache
def machine_tags() -> dict[str, str]:
    machine = hardware.describe() | {"simd": simd_level()}
    return {"windray.version": __version__} | {f"hardware.{k}": v for k, v in machine.items()}


def _listed(problems: Mapping[int, object]) -> str:
    return f"problem{'s' * (len(problems) > 1)} {', '.join(map(str, sorted(problems)))}"
