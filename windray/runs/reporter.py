"""The only writer of results: it turns the engine's events into files, lines and the journal."""

from dataclasses import asdict
from pathlib import Path

from windray.core.clock import Clock
from windray.core.events import Event, Notice, Solution
from windray.formats.text import write_atomically
from windray.problems.input import Input
from windray.runs.journal import JournalWriter
from windray.runs.terminal import Terminal


class Reporter:
    def __init__(
        self,
        source: Input,
        out: Path,
        clock: Clock,
        terminal: Terminal,
        journal: JournalWriter,
    ) -> None:
        self.texts: dict[int, str] = {}  # of the layout files on disk
        self.powers: dict[int, float] = {}
        self.unwritten: dict[int, Solution] = {}
        self._source, self._out, self._clock = source, out, clock
        self._terminal, self._journal = terminal, journal
        self._has_complained = False

    def __call__(self, event: Event) -> None:
        if isinstance(event, Solution):
            self.unwritten[event.problem] = event
        elif isinstance(event, Notice):
            self._terminal.say(f"windray: {event.message}")
            self._journal.append("notice", message=event.message)
        else:
            self._journal.append(
                "task", **{k: v for k, v in asdict(event).items() if k != "figures" or v}
            )
        self.flush()

    def flush(self) -> None:
        """A layout that cannot be written is tried again, as the disk may have room later."""
        for solution in list(self.unwritten.values()):
            try:
                self._report(solution)
            except OSError as error:
                if not self._has_complained:
                    self._has_complained = True
                    self._terminal.say(
                        f"windray: {error.filename}: {error.strerror}; will try again"
                    )
            else:
                del self.unwritten[solution.problem]

    def _report(self, solution: Solution) -> None:
        """The files come first: a printed line promises that its layout is on disk."""
        index, turbines = solution.problem, len(solution.layout)
        files = self._source.result_files(solution)
        for name, text in files.items():
            write_atomically(self._out / name, text)
        name = self._source.kind.layout_name(index)
        self.texts[index], self.powers[index] = files[name], solution.power
        figures = self._source.result_line(index, solution.layout, solution.power)
        line = f"elapsed_s={self._clock.elapsed():8.3f} {figures} file={name}"
        self._terminal.report(solution, line)
        facts = {key: value for key, value in vars(solution).items() if key != "layout"}
        if more := self._source.figures(solution):
            facts["figures"] = more
        self._journal.append("solution", **facts, turbines=turbines)
