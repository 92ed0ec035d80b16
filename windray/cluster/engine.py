"""One run, from the first answers to the deadline.

Search begins on threads of this process. When Ray is up, the coordinator moves into its actor and
the worker actors take over. If they end early, the threads carry on.
"""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from windray.cluster.client import Cluster
from windray.cluster.messages import ClusterSpec, SearchRequest
from windray.core.arrays import Layout
from windray.core.clock import Clock
from windray.core.errors import InputError
from windray.core.events import Event, Notice, Solution
from windray.core.grid import Grid
from windray.core.plane import Plane
from windray.core.problem import Problem, SearchSpace
from windray.core.settings import Settings
from windray.devices.cpu.device import Cpu
from windray.devices.cuda.runtime import NoGpuError, count_gpus
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.cores import divide_cores
from windray.portfolio.first_layout import pack_first_layout, pattern_first_layout
from windray.portfolio.lockstep import SimulatedClock, run_in_lockstep
from windray.portfolio.plans import WorkerOffer
from windray.portfolio.shared_coordinator import SharedCoordinator
from windray.portfolio.worker import Worker
from windray.search.task import MOVES_PER_SECOND, Outcome, Task

_LOCAL = "main"
_POLL_SECONDS = 0.02
_GRACE_SHARE = 0.3  # of the shutdown time, in which the last outcomes are still awaited


class Engine:
    """Calls `emit` for each event, always on the thread that drives it. `stop` ends a run early."""

    def __init__(
        self,
        problems: Sequence[Problem],
        settings: Settings,
        clock: Clock,
        emit: Callable[[Event], None],
        stop: threading.Event,
    ) -> None:
        self.best: dict[int, Solution] = {}
        self._settings = settings
        self._emit = emit
        self._stop = stop
        self._spaces = [problem.search_space() for problem in problems]
        self._problems = problems
        self._threads = divide_cores(settings)
        shutdown = settings.schedule.shutdown(clock.limit, sum(each.cells for each in self._spaces))
        self._clock = clock.ending_earlier((1 - _GRACE_SHARE) * shutdown)
        self._simulated = None
        if settings.work is not None:
            self._simulated = SimulatedClock(settings.work / MOVES_PER_SECOND / sum(self._threads))
        deadline = self._simulated or clock.ending_earlier(shutdown)
        self._coordinator = Coordinator(problems, self._spaces, settings, deadline, clock)

    def answer_all(self, starts: Mapping[int, Layout] | None = None) -> None:
        """Gives every problem a first answer, before anything else competes for the cores."""
        worker, thread = self._local_worker(), WorkerThread(_LOCAL, 0)
        for index, space in enumerate(self._spaces):
            if self._stop.is_set():
                worker.stop()
            start = starts.get(index) if starts else None
            given = space.given if isinstance(space, Plane) else None
            for layout in (each for each in (start, given) if each is not None):
                self._coordinator.first_task(thread, index, "start")
                self._publish(self._coordinator.submit(thread, Outcome(layout, 0.0, 0.0)))
            if start is None:
                task = self._coordinator.first_task(thread, index)
                outcome = self._completed(worker.run(task), space, task)
                self._publish(self._coordinator.submit(thread, outcome))

    def improve(self, cluster: Cluster | None = None) -> None:
        """Searches until the deadline, a stop, or proof that nothing better exists.

        A `cluster` that is passed in is left open unless it fails, and may still be busy.
        """
        if self._simulated:
            self._search_in_lockstep(self._simulated)
            return
        if cluster:
            self._search_on(cluster)
        elif self._wants_more() and self._has_time_for_ray():
            cells = sum(space.cells for space in self._spaces if isinstance(space, Grid))
            spec = ClusterSpec(self._settings, self._problems[0].self_check_space(), cells)
            with closing(Cluster(spec)) as own:
                self._search_on(own)
        if self._wants_more():
            self._search_here(until=lambda: False)

    def _completed(self, outcome: Outcome, space: SearchSpace, task: Task) -> Outcome:
        """A tight plane's first answer may be short of turbines."""
        if not isinstance(space, Plane) or len(outcome.layout) >= space.least_count:
            return outcome
        if space.given is not None:
            return Outcome(space.given, 0.0, 0.0)
        find = pattern_first_layout if space.pattern else pack_first_layout
        return find(
            space.with_count(space.least_count),
            task,
            self._settings.algorithm,
            self._clock,
            self._stop,
        )

    def _has_time_for_ray(self) -> bool:
        cluster = self._settings.cluster
        if self._clock.left() >= cluster.min_seconds:
            return True
        if cluster.address or self._settings.device.kind == "cuda":
            self._emit(
                Notice("there is no time to start Ray actors, so this run stays on this CPU")
            )
        return False

    def _search_on(self, cluster: Cluster) -> None:
        def has_news() -> bool:
            self._publish(cluster.collect(0))
            return cluster.ready.is_set() or cluster.lost.is_set()

        if not has_news():
            self._coordinator.brief_task = self._settings.schedule.handover_seconds
            self._search_here(until=has_news)
            self._coordinator.brief_task = math.inf
        if self._wants_more() and not cluster.lost.is_set():
            cluster.hand_over(
                SearchRequest(self._spaces, self._settings.algorithm, self._coordinator)
            )
            while not (cluster.idle.is_set() or cluster.lost.is_set() or self._must_end()):
                self._publish(cluster.collect(_POLL_SECONDS))
        if cluster.lost.is_set():
            cluster.close()
        self._publish(cluster.collect(0))
        if self._wants_more():
            for solution in self.best.values():
                self._coordinator.adopt(solution)

    def _search_here(self, until: Callable[[], bool]) -> None:
        coordinator, worker = SharedCoordinator(), self._local_worker()
        self._coordinator.plan(self._local_offers())
        coordinator.open(self._coordinator)
        with ThreadPoolExecutor(1) as background:
            serving = background.submit(worker.serve, coordinator.exchange)
            try:
                while not (serving.done() or self._must_end()):
                    self._publish(coordinator.collect(_POLL_SECONDS))
                    if until():
                        coordinator.close()
                        worker.end_pauses()
            finally:
                coordinator.close()
                worker.stop()
        self._publish(coordinator.collect(0))
        serving.result()

    def _search_in_lockstep(self, clock: SimulatedClock) -> None:
        self._coordinator.plan(self._local_offers())
        worker = self._local_worker()
        with closing(run_in_lockstep(self._coordinator, clock, worker)) as batches:
            for events in batches:
                self._publish(events)
                if self._clock.left() <= 0:
                    self._emit(Notice("time_limit came before the work was done"))
                if self._must_end():
                    return

    def _local_offers(self) -> list[WorkerOffer]:
        """As many as there would be actors, so that the schedule is the same."""
        return [WorkerOffer(_LOCAL, threads) for threads in self._threads]

    def _local_worker(self) -> Worker:
        return Worker(_LOCAL, Cpu(sum(self._threads)), self._spaces, self._settings.algorithm)

    def _must_end(self) -> bool:
        solved = all(solution.optimal for solution in self.best.values())
        return solved or self._stop.is_set() or self._clock.left() <= 0

    def _wants_more(self) -> bool:
        return not (self._must_end() or self._coordinator.finished())

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Solution):
                self.best[event.problem] = event
            self._emit(event)


def require_device(settings: Settings) -> None:
    """Another cluster's GPUs cannot be seen from here."""
    try:
        if settings.device.kind == "cuda" and not settings.cluster.address:
            count_gpus()
    except NoGpuError as error:
        raise InputError(f"device=cuda needs a GPU, but {error}") from None
