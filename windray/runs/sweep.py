"""`windray solve -m`: one job after another on the same actors, and a table at the end."""

import re
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import fmean

from windray.core.clock import Clock
from windray.core.settings import Settings
from windray.problems.input import Input
from windray.runs.comparison import Comparison, changes_site, figures_table
from windray.runs.folder import claim
from windray.runs.job import Job, JobConfig, Runnable, machine_tags
from windray.runs.journal import Journal, JournalWriter, parameter_name
from windray.runs.shared_cluster import SharedCluster
from windray.runs.terminal import print_table, say
from windray.runs.tracking.tracker import Tracker

_WAIT_FOR_MLFLOW = 60.0
_WAIT_WHEN_STOPPED = 1.0


def run_every_job(
    sources: Sequence[Input],
    configs: Sequence[JobConfig],
    stop: threading.Event,
    make: Callable[[Input, Settings, Mapping[str, str]], Runnable] | None = None,
) -> int:
    """Returns the exit status. The jobs are searches, unless `make` makes others."""
    jobs = [
        make(source, *config) if make else Job(source, *config, stop)
        for source in sources
        for config in configs
    ]
    swept = {key: ",".join(dict.fromkeys(c.varied[key] for c in configs)) for key in jobs[0].varied}
    title = f"Sweep of {', '.join(swept) or 'inputs'}"
    with Sweep(title, swept, sources, jobs[0].settings, len(jobs), stop) as sweep:
        for job in jobs:
            if sweep.run(job) is None:
                break
        sweep.finish()
    return sweep.conclude()


class Sweep:
    """Holds the folder, journal, recorder and actors that the jobs share.

    Within its `with`, `run` each job and then `finish`. After it, `conclude`.
    """

    def __init__(
        self,
        title: str,
        swept: Mapping[str, str],
        sources: Sequence[Input],
        settings: Settings,
        size: int,
        stop: threading.Event,
    ) -> None:
        """`settings` say where results go and how they are tracked, for all `size` jobs."""
        self._size, self._stop, self._began = size, stop, time.time()
        self._statuses: list[str] = []
        self._tracker = Tracker(settings.tracking) if settings.tracking.enabled else None
        self._cluster = SharedCluster(max(source.grid_cells for source in sources), stop)
        self._held, stamp = ExitStack(), time.strftime("%Y-%m-%d_%H-%M-%S")
        out = Path("multirun", stamp) if settings.out == "." else settings.out
        self.folder = self._held.enter_context(claim(out))
        self._held.enter_context(closing(self._cluster))
        self._journal = JournalWriter.begin(
            self.folder,
            self._began,
            name=f"{title} ({stamp})",
            experiment=settings.tracking.experiment,
            settings={"sweep": {parameter_name(key): text for key, text in swept.items()}},
            tags=machine_tags(),
        )
        if self._tracker:
            self._tracker.follow(self._journal.path)

    def __enter__(self) -> "Sweep":
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def run(self, job: Runnable) -> dict[int, float] | None:
        """Returns the power reached on each problem, or nothing if the sweep has been stopped."""
        if self._stop.is_set():
            return None
        number, cluster = (
            len(self._statuses),
            self._cluster.ready_for(job) if isinstance(job, Job) else None,
        )
        if number == 0 and self._tracker:  # or its start-up would slow this job alone
            self._tracker.wait(self._journal.path, _WAIT_FOR_MLFLOW, "opened", self._stop)
        if self._stop.is_set():
            return None
        say(f"Job {number + 1} of {self._size}: {job.name}")
        label = re.sub(r"[^\w.=-]+", "_", job.name)[:60]
        out, clock = str(self.folder / f"{number:02d}_{label}"), Clock(job.settings.time_limit)
        result = job.run(out, clock, self._stop, self._tracker, cluster, self._journal)
        self._statuses.append(result.status)
        return None if self._stop.is_set() else result.powers

    def finish(self, **findings: object) -> None:
        """Ends the journal, with any further `findings`, and prints the standings."""
        self._cluster.close()
        failed = "FAILED" in self._statuses
        self._status = "KILLED" if self._stop.is_set() else "FAILED" if failed else "FINISHED"
        jobs = Journal(self._journal.path).job_journals()
        comparison = Comparison([job for job in jobs if job.is_finished and job.is_search])
        gaps = {job.path.name: fmean(comparison.gaps(job).values()) for job in comparison.jobs}
        elapsed = time.time() - self._began
        self._journal.append("end", status=self._status, elapsed=elapsed, gaps=gaps, **findings)
        if changes_site(comparison.jobs):
            print_table(*figures_table(comparison.jobs), stderr=True)
        elif all(job.is_search for job in jobs):
            _print_standings(comparison)
        else:
            _print_figures(jobs)

    def conclude(self) -> int:
        """Waits for MLflow, and returns the exit status."""
        say(f"Results are in {self.folder}; `windray report` on that folder draws them")
        if self._tracker:
            patience = _WAIT_WHEN_STOPPED if self._stop.is_set() else _WAIT_FOR_MLFLOW
            say(self._tracker.conclude(self._journal.path, patience))
        return 0 if self._status == "FINISHED" else 1


def _print_figures(jobs: Sequence[Journal]) -> None:
    found = [
        (job.start["name"], job.end["figures"])
        for job in jobs
        if job.end and job.end.get("figures")
    ]
    if keys := list(dict.fromkeys(key for _, figures in found for key in figures)):
        rows = [
            (name, *(f"{own[k]:,.2f}" if k in own else "-" for k in keys)) for name, own in found
        ]
        print_table(("job", *keys), rows, stderr=True)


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
