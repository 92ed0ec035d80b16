"""`windray solve`: connects the engine's events to files, the terminal and MLflow."""

import hashlib
import signal
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

from windray import __version__, hardware
from windray.cli.config import compose_settings
from windray.cli.terminal import Terminal
from windray.clock import Clock
from windray.contest.layout_file import format_layout, layout_name, report_line
from windray.contest.model import ContestProblem
from windray.contest.problem_file import parse_problems
from windray.devices.cpu import simd_level
from windray.errors import InputError
from windray.portfolio.engine import Engine
from windray.portfolio.events import Event, Notice, Solution
from windray.settings import Settings
from windray.text import read_bytes, write_atomically
from windray.tracking.tracker import Tracker

_EXIT_SECONDS = 0.3  # for the summary and the interpreter's own exit
_LONGEST_WAIT_FOR_MLFLOW = 10.0
_LONGEST_WAIT_WHEN_STOPPED = 1.0


class _Reporter:
    """The only writer of results."""

    def __init__(
        self, problems: Sequence[ContestProblem], out: Path, clock: Clock, terminal: Terminal
    ) -> None:
        self._problems, self._out, self._clock = problems, out, clock
        self._terminal = terminal
        self.tracker: Tracker | None = None

    def __call__(self, event: Event) -> None:
        if isinstance(event, Solution):
            self._report(event)
        elif isinstance(event, Notice):
            self._terminal.say(f"windray: {event.message}")
        elif self.tracker:
            self.tracker.note_task(event)

    def _report(self, solution: Solution) -> None:
        """The file comes first: a printed line promises that its layout is on disk."""
        index = solution.problem
        name, text = (
            layout_name(index),
            format_layout(index, self._problems[index], solution.layout),
        )
        write_atomically(self._out / name, text)
        line = report_line(self._clock.elapsed(), index, len(solution.layout), solution.power)
        self._terminal.report(solution, line)
        if self.tracker:
            self.tracker.note_solution(solution, name, text)


def solve(source: Path, overrides: Sequence[str], started: float) -> int:
    stop = _stop_on_signals()
    settings = compose_settings(overrides)
    clock = Clock(settings.time_limit, started)
    data = read_bytes(source)
    problems = parse_problems(data, source)
    out = _writable_folder(settings.out)
    terminal = Terminal(clock)
    reporter = _Reporter(problems, out, clock, terminal)
    engine = Engine(problems, settings, clock, reporter, stop)
    tracker = reporter.tracker = _tracker(settings, clock, out, source, data, len(problems))

    status = "FAILED"
    try:
        engine.answer_all()
        if tracker:
            tracker.start_recorder()
        with terminal.live():
            engine.improve()
        status = "KILLED" if stop.is_set() else "FINISHED"
        terminal.summarise(out, stopped=stop.is_set())
    finally:
        if tracker:
            longest = (
                _LONGEST_WAIT_FOR_MLFLOW if status == "FINISHED" else _LONGEST_WAIT_WHEN_STOPPED
            )
            patience = min(longest, clock.left() - _EXIT_SECONDS)
            terminal.say(tracker.finish(status, clock.elapsed(), patience))
    return 0 if status == "FINISHED" else 1


def _stop_on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def _writable_folder(name: str) -> Path:
    try:
        folder = Path(name).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"out={name}: cannot write a folder of results there ({cause})") from None
    return folder


def _tracker(
    settings: Settings, clock: Clock, out: Path, source: Path, data: bytes, problems: int
) -> Tracker | None:
    if not settings.tracking.enabled:
        return None
    # A file name need not be valid Unicode, but a tag must.
    name = source.name.encode(errors="replace").decode()
    machine = hardware.describe() | {"simd": simd_level()}
    tags = {
        "input.name": name,
        "input.sha256": hashlib.sha256(data).hexdigest(),
        "input.problems": str(problems),
        "windray.version": __version__,
        **{f"hardware.{key}": value for key, value in machine.items()},
    }
    run_name = f"{name} {settings.portfolio.name} {settings.time_limit:g}s seed={settings.seed}"
    return Tracker(settings, clock, out, run_name, tags)
