"""`windray solve -m`: one job after another on the same actors, and a table at the end."""

import re
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from windray.cluster.client import Cluster
from windray.cluster.messages import ClusterSpec
from windray.core.clock import Clock
from windray.core.settings import Settings
from windray.runs.comparison import Comparison
from windray.runs.folder import claim
from windray.runs.job import Job, JobConfig, machine_tags, open_input
from windray.runs.journal import Journal, JournalWriter
from windray.runs.terminal import print_table, say
from windray.runs.tracking.tracker import Tracker

_WAIT_FOR_MLFLOW = 60.0
_WAIT_WHEN_STOPPED = 1.0
_WAIT_FOR_LAST_JOB = 5.0  # about what starting Ray again would cost


class SharedCluster:
    """Ray is started again only for a job that needs other workers, or after a fault."""

    def __init__(self, cells: int, stop: threading.Event) -> None:
        self._cells, self._stop = cells, stop
        self._cluster: Cluster | None = None
        self._crew: object = None

    def ready_for(self, job: Job) -> Cluster | None:
        """Waits for every worker, so that each job has the same time with all of them."""
        settings = job.settings
        if settings.work is not None:
            return None
        self_check_space = job.source.problems[
            0
        ].self_check_space()  # a GPU is checked for one model
        crew = (
            settings.device,
            settings.gpu,
            settings.workers,
            settings.cores,
            settings.cluster,
            self_check_space.model,
        )
        if self._cluster is None or crew != self._crew or not _settles(self._cluster):
            self.close()
            spec = ClusterSpec(settings, self_check_space, self._cells)
            self._cluster, self._crew = Cluster(spec), crew
        give_up = time.monotonic() + settings.cluster.start_patience
        while not (self._cluster.all_ready.wait(0.05) or self._cluster.lost.is_set()):
            if self._stop.is_set() or time.monotonic() > give_up:
                break
        return self._cluster

    def close(self) -> None:
        if self._cluster:
            self._cluster.close()


def _settles(cluster: Cluster) -> bool:
    """Whether it can take a job. What the last one still sends must not reach the next."""
    usable = not cluster.lost.is_set() and cluster.idle.wait(_WAIT_FOR_LAST_JOB)
    cluster.collect(0)
    return usable


def sweep(inputs: Sequence[Path], variants: Sequence[JobConfig], stop: threading.Event) -> int:
    sources, began, first = (
        [open_input(path) for path in inputs],
        time.time(),
        variants[0].settings,
    )
    jobs = [
        Job(source, variant.settings, variant.varied) for source in sources for variant in variants
    ]
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S")
    tracker = Tracker(first.tracking) if first.tracking.enabled else None
    cells = max(source.grid_cells for source in sources)

    with claim(Path("multirun", stamp) if first.out == "." else first.out) as root:
        journal = _begin_journal(root, began, stamp, jobs, first)
        if tracker:
            tracker.follow(journal.path)
        statuses = []
        with closing(SharedCluster(cells, stop)) as shared:
            for number, job in enumerate(jobs):
                cluster = shared.ready_for(job)
                if number == 0 and tracker:  # or its start-up would slow this job alone
                    tracker.wait(journal.path, _WAIT_FOR_MLFLOW, until="opened", stop=stop)
                if stop.is_set():
                    break
                say(f"Job {number + 1} of {len(jobs)}: {job.name}")
                label = re.sub(r"[^\w.=-]+", "_", job.name)[:60]
                settings = replace(job.settings, out=str(root / f"{number:02d}_{label}"))
                placed, clock = replace(job, settings=settings), Clock(settings.time_limit)
                statuses.append(placed.run(clock, stop, tracker, cluster, journal)[0])

        status = "KILLED" if stop.is_set() else "FAILED" if "FAILED" in statuses else "FINISHED"
        journals = Journal(journal.path).job_journals()
        comparison = Comparison([r for r in journals if r.end and r.end["status"] == "FINISHED"])
        gaps = {job.path.name: fmean(comparison.gaps(job).values()) for job in comparison.jobs}
        journal.append("end", status=status, elapsed=time.time() - began, gaps=gaps)

    _print_standings(comparison)
    say(f"Results are in {root}; `windray report` on that folder draws them")
    if tracker:
        say(
            tracker.conclude(
                journal.path, _WAIT_WHEN_STOPPED if stop.is_set() else _WAIT_FOR_MLFLOW
            )
        )
    return 0 if status == "FINISHED" else 1


def _begin_journal(
    root: Path, began: float, stamp: str, jobs: list[Job], first: Settings
) -> JournalWriter:
    values = {
        key: ",".join(dict.fromkeys(job.varied[key] for job in jobs)) for key in jobs[0].varied
    }
    return JournalWriter.begin(
        root,
        began,
        name=f"Sweep of {', '.join(values) or 'inputs'} ({stamp})",
        experiment=first.tracking.experiment,
        settings={"sweep": {re.sub(r"[^\w.]", "_", key): text for key, text in values.items()}},
        tags=machine_tags(),
    )


def _print_standings(comparison: Comparison) -> None:
    rows = [
        (
            row.setting,
            f"{row.gap:.3f}",
            "-" if row.spread is None else f"{row.spread:.3f}",
            str(row.seeds),
            f"{len(row.won)} of {len(row.gaps)}",
        )
        for row in comparison.standings()
    ]
    print_table(
        ("setting", "mean gap to best, %", "spread over seeds", "seeds", "problems won"),
        rows,
        stderr=True,
    )
