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

from windray.errors import InputError, brief
from windray.journal import Record
from windray.tracking.mirror import Mirror
from windray.tracking.store import Store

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


def record() -> list[Mirror]:
    store = Store(os.environ.pop("MLFLOW_TRACKING_URI", ""))
    mirrors: list[Mirror] = []
    live: list[Mirror] = []
    for journals in announcements():
        mirrors += (new := [Mirror(store, Record(journal)) for journal in journals])
        live += new
        for mirror in live[::-1]:  # a sweep's jobs close before it does
            mirror.catch_up()
            if mirror.record.end:
                mirror.close()
                live.remove(mirror)
    for mirror in live[::-1]:
        mirror.catch_up()
        mirror.close()
    return mirrors


def illustrate(mirrors: list[Mirror]) -> None:
    """Waits until no run is left to take time from, and gives way to any other."""
    from windray.report import maps, page, sources

    os.nice(_LOWEST_PRIORITY)
    for mirror in mirrors:
        if not mirror.record.end or mirror.record.end["status"] != "FINISHED":
            continue  # a stopped run leaves nothing computing
        with contextlib.suppress(InputError):  # the input file has gone
            if mirror.record.is_sweep:
                mirror.attach({"report.html": page.render(mirror.record)})
            else:
                layouts = sources.Inputs().layouts(mirror.record)
                mirror.attach(
                    {f"pictures/p{i:02d}.png": maps.picture(*found) for i, found in layouts.items()}
                )


if __name__ == "__main__":
    try:
        illustrate(record())
    except Exception as error:
        sys.exit(brief(error))
    Path(sys.argv[1]).unlink(missing_ok=True)  # its own log
