"""Hands out tasks within the deadline, and judges everything that comes back.

Plain, picklable and single-threaded: it starts in the main process and moves into a Ray actor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windray.core.arrays import canonical
from windray.core.clock import Deadline
from windray.core.events import Event, Notice, Solution, TaskDone
from windray.core.problem import Problem, SearchSpace
from windray.core.settings import Settings
from windray.portfolio.pool import Elite
from windray.portfolio.problem_schedule import TaskPlan
from windray.portfolio.scheduler import Scheduler
from windray.search.task import Outcome, Task

_BOUND_ROUNDING = 1e-12


class WorkerThread(NamedTuple):
    """One thread of one worker."""

    worker: str
    number: int


@dataclass(frozen=True)
class _Assignment:
    problem: int
    plan: TaskPlan
    began: float


class Coordinator:
    def __init__(
        self,
        problems: Sequence[Problem],
        spaces: Sequence[SearchSpace],
        settings: Settings,
        deadline: Deadline,
        clock: Deadline,
    ) -> None:
        """`deadline` ends when the search must, in real or simulated time. `clock` dates events."""
        self.brief_task = math.inf  # seconds, for tasks that can be cut short at little cost
        self._problems = problems
        bounds = [problem.upper_bound() for problem in problems]
        self._bounds = [bound * (1 - math.copysign(_BOUND_ROUNDING, bound)) for bound in bounds]
        self._settings = settings
        self._deadline = deadline
        self._clock = clock
        self._distrusted: set[str] = set()
        self._scheduler = Scheduler(spaces, settings)
        self._assignments: dict[WorkerThread, _Assignment] = {}
        self._tasks_issued = 0

    def first_task(self, thread: WorkerThread, problem: int, algorithm: str = "greedy") -> Task:
        """The first answer, which is due even if the deadline has passed."""
        seconds = self._settings.schedule.first_answer_seconds
        return self._assign(
            thread, problem, TaskPlan(algorithm, min(seconds, self._deadline.left()))
        )

    def plan(self, threads_per_worker: Sequence[int]) -> None:
        """Takes each worker's threads: after the first tasks, and whenever workers come or go."""
        if threads_per_worker:
            self._scheduler.plan(threads_per_worker, max(self._deadline.left(), 1e-3))

    def dismiss(self, worker: str) -> None:
        """Gives up the tasks of a worker that has failed."""
        for thread in [thread for thread in self._assignments if thread.worker == worker]:
            assignment = self._assignments.pop(thread)
            self._scheduler.schedules[assignment.problem].settle(assignment.plan, 0.0)

    def hanging(self) -> list[str]:
        """The workers with a task that is long overdue."""
        late = self._clock.elapsed() - self._settings.cluster.patience
        return [
            thread.worker
            for thread, each in self._assignments.items()
            if each.began + each.plan.seconds < late
        ]

    def finished(self) -> bool:
        """Whether no further task is worth starting."""
        return self._deadline.left() < self._settings.schedule.min_task_seconds or all(
            schedule.closed for schedule in self._scheduler.schedules
        )

    def next_task(self, thread: WorkerThread) -> Task | None:
        if self.finished():
            return None
        running = {assignment.plan.algorithm for assignment in self._assignments.values()}
        chosen = self._scheduler.next_plan(running, self._deadline.left(), self.brief_task)
        return self._assign(thread, *chosen) if chosen else None

    def submit(self, thread: WorkerThread, outcome: Outcome) -> list[Event]:
        """Validates and rescores the outcome of a thread's task: no worker's figure is trusted."""
        if (assignment := self._assignments.pop(thread, None)) is None:
            return []  # from a worker that has been given up
        index, plan = assignment.problem, assignment.plan
        problem, schedule = self._problems[index], self._scheduler.schedules[index]
        record = schedule.pool.members[0].power if schedule.pool.members else 0.0
        layout = canonical(outcome.layout)
        events: list[Event] = []
        gain, now = 0.0, self._clock.elapsed()

        # Most late tasks find nothing, and rescoring is the coordinator's main cost.
        if not plan.starts or layout.tobytes() != plan.starts[0].layout.tobytes():
            if fault := problem.fault(layout):
                events += self._distrust(thread.worker, f"of problem {index} ({fault})")
            else:
                power = problem.power(layout)
                if self._offer(index, Elite(layout, power, thread.worker, outcome.price)):
                    gain = power - record
                    found = (plan.algorithm, thread.worker, now, schedule.closed)
                    events.append(Solution(index, layout, power, *found))

        schedule.settle(plan, gain / abs(record) if record else 0.0)
        start_worker = plan.starts[0].worker if plan.starts else None
        events.append(
            TaskDone(
                index,
                plan.algorithm,
                thread.worker,
                assignment.began,
                now,
                gain,
                start_worker,
                outcome.start_power,
            )
        )
        return events

    def adopt(self, solution: Solution) -> None:
        """Learns of a layout that another copy of this coordinator has reported."""
        self._offer(solution.problem, Elite(solution.layout, solution.power, solution.worker))

    def _distrust(self, worker: str, what: str) -> list[Event]:
        if worker in self._distrusted:
            return []
        self._distrusted.add(worker)
        return [Notice(f"{worker} sent an invalid layout {what}; all such are ignored")]

    def _offer(self, index: int, member: Elite) -> bool:
        schedule = self._scheduler.schedules[index]
        is_best = schedule.pool.offer(member)
        schedule.closed |= is_best and member.power >= self._bounds[index]
        return is_best

    def _assign(self, thread: WorkerThread, problem: int, plan: TaskPlan) -> Task:
        self._assignments[thread] = _Assignment(problem, plan, self._clock.elapsed())
        self._tasks_issued += 1
        members = self._scheduler.schedules[problem].pool.members
        return Task(
            problem,
            plan.algorithm,
            plan.seconds,
            seed=(self._settings.seed % 2**64, self._tasks_issued),
            starts=tuple(member.layout for member in plan.starts),
            heat=plan.heat,
            number=plan.number,
            price=members[0].price if members else 0.0,
            fallback=members[0].layout if members and not plan.starts else None,
            metered=self._settings.work is not None,
        )
