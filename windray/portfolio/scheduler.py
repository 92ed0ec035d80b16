"""Divides the time among problems and algorithms."""

import math
from collections.abc import Collection, Sequence

from windray.core.grid import Grid
from windray.core.problem import SearchSpace
from windray.core.settings import Settings
from windray.portfolio.problem_schedule import ProblemSchedule, TaskPlan


class Scheduler:
    def __init__(self, spaces: Sequence[SearchSpace], settings: Settings) -> None:
        self._algorithms = list(settings.portfolio.trust)
        self._side_by_side = False
        self.schedules = [
            ProblemSchedule(
                settings.portfolio.trust, settings.schedule, on_grid=isinstance(space, Grid)
            )
            for space in spaces
        ]

    def plan(self, threads_per_worker: Sequence[int], seconds: float) -> None:
        """Shares out the time left, given each worker's threads. Every problem needs an answer."""
        # With workers enough, every algorithm has a thread at all times; else they take turns.
        self._side_by_side = len(threads_per_worker) >= len(self._algorithms)
        threads = sum(threads_per_worker)
        if self._side_by_side:
            threads -= len(self._algorithms) - 1
        schedules = self._open().values()
        total = sum(schedule.weight() for schedule in schedules)
        for schedule in schedules:
            schedule.allot(threads * seconds * schedule.weight() / total, seconds)

    def next_plan(
        self, running: Collection[str], left: float, brief: float = math.inf
    ) -> tuple[int, TaskPlan] | None:
        """The problem and plan for a free thread, given the algorithms on the other threads.

        No task outlasts `left`, nor `brief` unless it needs its full length.
        """
        schedules = self._open()
        if not schedules:
            return None
        missing = [name for name in self._algorithms if name not in running]
        allowed = missing[:1] if self._side_by_side and missing else self._algorithms

        ready = [
            (rank, i) for i, schedule in schedules.items() if (rank := schedule.urgency(allowed))
        ]
        if ready:
            _, index = min(ready)
            return index, schedules[index].plan_from_round(left, brief)
        choices = ((index, name) for name in allowed for index in schedules)
        index, name = max(choices, key=lambda choice: schedules[choice[0]].priority(choice[1]))
        return index, schedules[index].plan_refinement(name, min(left, brief))

    def _open(self) -> dict[int, ProblemSchedule]:
        return {i: schedule for i, schedule in enumerate(self.schedules) if not schedule.closed}
