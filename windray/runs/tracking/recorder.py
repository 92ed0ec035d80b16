"""The process that copies journals into MLflow as they grow. It outlives a run by some seconds.

Each line of standard input names a journal. The input ends when the main process does.
"""

import contextlib
import json
import os
import select
import sys
from collections.abc import Iterator
from pathlib import Path

from windray.core.errors import InputError, brief
from windray.runs.journal import Journal
from windray.runs.tracking.mlflow_run import MlflowRun
from windray.runs.tracking.store import Store

_BATCH_SECONDS = 2.0
_LOWEST_PRIORITY = 19


def announcements() -> Iterator[list[Path]]:
    """Yields the newly named journals, or none every so often."""
    text = b""
    while True:
        if select.select([0], [], [], _BATCH_SECONDS)[0]:
            if not (more := os.read(0, 2**16)):
                return
            text += more
        *lines, text = text.split(b"\n")
        yield [Path(json.loads(line)) for line in lines if line]


def record() -> list[MlflowRun]:
    store = Store(os.environ.pop("MLFLOW_TRACKING_URI", ""))
    runs: list[MlflowRun] = []
    live: list[MlflowRun] = []
    for journals in announcements():
        runs += (new := [MlflowRun(store, Journal(journal)) for journal in journals])
        live += new
        for run in live[::-1]:  # a sweep's jobs close before it does
            run.catch_up()
            if run.journal.end:
                run.close()
                live.remove(run)
    for run in live[::-1]:
        run.catch_up()
        run.close()
    return runs


def illustrate(runs: list[MlflowRun]) -> None:
    """Waits until no run is left to take time from, and gives way to any other."""
    from windray.runs.report import page, sources
    from windray.runs.report.png import png

    os.nice(_LOWEST_PRIORITY)
    for run in runs:
        if not run.journal.is_finished:
            continue  # a stopped run leaves nothing computing
        with contextlib.suppress(InputError):  # the input file has gone
            if not run.journal.is_search:
                run.attach({"report.html": page.render(run.journal)})
            else:
                source, layouts = sources.Inputs().layouts(run.journal)
                pictures = {i: png(source.picture(i, layout)) for i, layout in layouts.items()}
                run.attach({f"pictures/p{i:02d}.png": data for i, data in pictures.items()})


if __name__ == "__main__":
    try:
        illustrate(record())
    except Exception as error:
        sys.exit(brief(error))
    Path(sys.argv[1]).unlink(missing_ok=True)  # its own log
