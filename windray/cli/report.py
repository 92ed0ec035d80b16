"""`windray report`: draws a run or a sweep as one HTML page."""

from argparse import Namespace

from windray.formats.text import write_atomically
from windray.runs.folder import required_journals
from windray.runs.journal import Journal
from windray.runs.report.page import render


def run(arguments: Namespace) -> int:
    page = render(Journal(required_journals(arguments.folder)[-1]), arguments.input)
    write_atomically(out := arguments.out or arguments.folder / "report.html", page)
    print(out)
    return 0
