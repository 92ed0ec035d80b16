"""Result lines on standard output; the live table, messages and summary on standard error."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from windray.core.clock import Clock
from windray.core.events import Solution
from windray.problems.input import Input, Kind

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

_UNLIMITED_WIDTH = 10_000


def say(message: str) -> None:
    _print(message, sys.stderr)


def print_table(
    titles: Sequence[str], rows: Iterable[Sequence[str]], *, stderr: bool = False
) -> None:
    """The first column is text, and the rest are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    numbers = (Column(title, justify="right") for title in titles[1:])
    table = Table(Column(titles[0], overflow="fold"), *numbers, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*row)
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = console.width if console.is_terminal else _UNLIMITED_WIDTH
    console.print(table)


def _print(line: str, stream: TextIO | None) -> None:
    """Layouts are still wanted when the reader has gone, as with `| head`, or a log is full."""
    if stream is None:  # it was closed before the process began
        return
    try:
        print(line, file=stream, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


class Terminal:
    def __init__(self, clock: Clock, kind: Kind) -> None:
        self._clock, self._kind = clock, kind
        self._first_power: dict[int, float] = {}
        self._best: dict[int, Solution] = {}
        self._live_console: Console | None = None

    def report(self, solution: Solution, line: str) -> None:
        self._first_power.setdefault(solution.problem, solution.power)
        self._best[solution.problem] = solution
        self._print(line, sys.stdout)

    def say(self, message: str) -> None:
        self._print(message, sys.stderr)

    @contextlib.contextmanager
    def live(self) -> Iterator[None]:
        """Keeps the table up to date below whatever is printed, if a person is watching."""
        if not _is_terminal(sys.stderr):
            yield
            return
        from rich.console import Console
        from rich.live import Live

        with Live(
            console=Console(stderr=True),
            get_renderable=lambda: self._table(f"{max(self._clock.left(), 0):.0f} s left"),
            refresh_per_second=2,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as live:
            self._live_console = live.console
            try:
                yield
            finally:
                self._live_console = None

    def summarise(self, out: Path, *, stopped: bool, table: bool) -> None:
        if table and _is_terminal(sys.stderr):
            from rich.console import Console

            Console(stderr=True).print(self._table(None))
        total = sum(solution.power for solution in self._best.values())
        self.say(
            f"{'Stopped' if stopped else 'Finished'} after {self._clock.elapsed():.1f} s "
            f"with {self._kind.total(total)}. Layouts are in {out.resolve()}"
        )

    def _print(self, line: str, stream: TextIO) -> None:
        if self._live_console and _is_terminal(stream):
            self._live_console.out(line, highlight=False)
        else:
            _print(line, stream)

    def _table(self, caption: str | None) -> "Table":
        from rich import box
        from rich.table import Column, Table

        numbers = ("problem", self._kind.heading, "over first", "turbines")
        table = Table(
            *(Column(title, justify="right") for title in numbers),
            "last improver",
            Column("at", justify="right"),
            box=box.SIMPLE_HEAD,
            caption=caption,
        )
        for index, best in sorted(self._best.items()):
            first = self._first_power[index]
            table.add_row(
                f"{index:02d}",
                self._kind.number(best.power),
                "optimal"
                if best.optimal
                else f"{(best.power - first) / abs(first):+.2%}"
                if first
                else "",
                str(len(best.layout)),
                best.algorithm,
                f"{best.elapsed:.1f} s",
            )
        return table


def say_how_read(source: Input) -> None:
    for line in (*source.summaries, *(f"windray: {note}" for note in source.notes)):
        say(line)
