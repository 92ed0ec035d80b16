"""One run, from the first answers to the deadline.

Search begins on threads of this process. When Ray is up, the coordinator moves into its actor and
the worker actors take over. If they end early, the threads carry on.
"""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from windray.clock import Clock
from windray.devices.cpu import Cpu
from windray.devices.cuda.runtime import NoGpuError, count_gpus
from windray.errors import InputError
from windray.portfolio.cluster import Cluster, Roster
from windray.portfolio.coordinator import Coordinator, Seat
from windray.portfolio.crew import cpu_crew
from windray.portfolio.desk import Desk
from windray.portfolio.events import Event, Notice, Solution
from windray.portfolio.worker import Worker
from windray.problem import Problem
from windray.settings import Settings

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
        if settings.device.kind == "cuda":
            _require_gpu()
        self.best: dict[int, Solution] = {}
        self._settings = settings
        self._emit = emit
        self._stop = stop
        self._grids = [problem.grid() for problem in problems]
        self._specimen = problems[0].specimen()
        self._crew = cpu_crew(settings)
        shutdown = settings.schedule.shutdown_seconds
        self._clock = clock.ending_earlier((1 - _GRACE_SHARE) * shutdown)
        self._coordinator = Coordinator(problems, settings, clock.ending_earlier(shutdown))

    def answer_all(self) -> None:
        """Gives every problem a first answer, before anything else competes for the cores."""
        worker, seat = self._local_worker(), Seat(_LOCAL, 0)
        for index in range(len(self._grids)):
            if self._stop.is_set():
                worker.stop()
            outcome = worker.run(self._coordinator.first_task(seat, index))
            self._publish(self._coordinator.submit(seat, outcome))

    def improve(self) -> None:
        """Searches until the deadline, a stop, or proof that nothing better exists."""
        too_short = self._clock.left() < self._settings.cluster.min_seconds
        if too_short and self._settings.device.kind == "cuda":
            self._emit(Notice("there is no time to start GPU actors, so this run stays on the CPU"))
        if self._wants_more() and not too_short:
            roster = Roster(self._grids, self._specimen, self._settings)
            with closing(Cluster(roster)) as cluster:
                self._search_on(cluster)
            self._publish(cluster.collect(0))
            for solution in self.best.values():
                self._coordinator.adopt(solution)
        if self._wants_more():
            self._search_here(until=lambda: False)

    def _search_on(self, cluster: Cluster) -> None:
        self._coordinator.longest_task = self._settings.schedule.handover_seconds
        self._search_here(until=lambda: cluster.ready.is_set() or cluster.ended.is_set())
        self._coordinator.longest_task = math.inf
        if self._wants_more() and cluster.ready.is_set():
            cluster.hand_over(self._coordinator)
            while not (cluster.ended.is_set() or self._must_end()):
                self._publish(cluster.collect(_POLL_SECONDS))

    def _search_here(self, until: Callable[[], bool]) -> None:
        desk, worker = Desk(), self._local_worker()
        self._coordinator.plan(self._crew)
        desk.open(self._coordinator)
        with ThreadPoolExecutor(1) as background:
            serving = background.submit(worker.serve, desk.exchange)
            try:
                while not (serving.done() or self._must_end()):
                    self._publish(desk.collect(_POLL_SECONDS))
                    if until():
                        desk.close()
            finally:
                desk.close()
                worker.stop()
        self._publish(desk.collect(0))
        serving.result()

    def _local_worker(self) -> Worker:
        return Worker(_LOCAL, Cpu(sum(self._crew)), self._grids, self._settings.algorithm)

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


def _require_gpu() -> None:
    try:
        count_gpus()
    except NoGpuError as error:
        raise InputError(f"device=cuda needs a GPU, but {error}") from None
