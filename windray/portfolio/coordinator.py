"""Hands out tasks within the deadline, and judges everything that comes back.

Plain and picklable, with no lock: it starts in the main process and moves into a Ray actor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windray.core.arrays import Layout, canonical
from windray.core.clock import Deadline
from windray.core.events import Event, Notice, Solution, TaskDone
from windray.core.problem import Appraiser, Problem, SearchSpace
from windray.core.settings import Settings
from windray.portfolio.plans import TaskPlan, WorkerOffer
from windray.portfolio.pool import Elite
from windray.portfolio.scheduler import Scheduler
from windray.search.task import Outcome, Pause, Task

_BOUND_ROUNDING = 1e-12


class WorkerThread(NamedTuple):
    """One thread of one worker."""

    worker: str
    number: int


class Verdict(NamedTuple):
    """An outcome as the exact model sees it."""

    layout: Layout
    fault: str | None = None
    power: float | None = None  # none if it is faulty, or the task's own start
    figures: dict[str, float] | None = None


@dataclass(frozen=True)
class _Assignment:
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
        self._scheduler = Scheduler(spaces, settings, deadline)
        self._assignments: dict[WorkerThread, _Assignment] = {}
        self._workers: set[str] = set()
        self._tasks_issued = 0

    def first_task(self, thread: WorkerThread, problem: int, algorithm: str = "greedy") -> Task:
        """The first answer, which is due even if the deadline has passed."""
        seconds = min(self._settings.schedule.first_answer_seconds, self._deadline.left())
        return self._assign(thread, TaskPlan(problem, algorithm, seconds))

    def plan(self, workers: Sequence[WorkerOffer]) -> None:
        """Takes all the workers: after the first tasks, and whenever one comes or goes."""
        self._workers = {worker.name for worker in workers}
        if workers:
            self._scheduler.plan(workers)

    def dismiss(self, worker: str) -> None:
        """Gives up the tasks of a worker that has failed."""
        for thread in [thread for thread in self._assignments if thread.worker == worker]:
            self._scheduler.abandon(self._assignments.pop(thread).plan)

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
        return self._scheduler.finished()

    def next_task(self, thread: WorkerThread) -> Task | Pause | None:
        if self.finished() or thread.worker not in self._workers:
            return None
        plan = self._scheduler.next_plan(thread.worker, self.brief_task)
        return plan if isinstance(plan, Pause) else self._assign(thread, plan)

    def judge(self, thread: WorkerThread, outcome: Outcome) -> Verdict:
        """Validates and rescores an outcome, since no worker's figure is trusted.

        It changes nothing, and so needs no lock.
        """
        layout, assignment = canonical(outcome.layout), self._assignments.get(thread)
        # Most late tasks find nothing, and rescoring is the coordinator's main cost.
        if assignment is None or any(
            layout.tobytes() == start.layout.tobytes() for start in assignment.plan.starts[:1]
        ):
            return Verdict(layout)
        problem = self._problems[assignment.plan.problem]
        if fault := problem.fault(layout):
            return Verdict(layout, fault)
        if isinstance(problem, Appraiser):
            return Verdict(layout, None, *problem.appraise(layout))
        return Verdict(layout, None, problem.power(layout))

    def submit(
        self, thread: WorkerThread, outcome: Outcome, verdict: Verdict | None = None
    ) -> list[Event]:
        """Takes the outcome of a thread's task, and judges it unless that is done."""
        layout, fault, power, figures = verdict or self.judge(thread, outcome)
        if (assignment := self._assignments.pop(thread, None)) is None:
            return []  # from a worker that has been given up
        plan, index = assignment.plan, assignment.plan.problem
        state = self._scheduler.problems[index]
        best = state.pool.members[0] if state.pool.members else None
        record = best.power if best else 0.0
        events: list[Event] = []
        gain, now = 0.0, self._clock.elapsed()
        if fault:
            events += self._distrust(thread.worker, f"of problem {index} ({fault})")
        elif power is not None:
            if state.counts and plan.round == 0:
                state.counts.learn(len(layout), power)
            new = Elite(layout, power, thread.worker, outcome.price)
            if is_best := self._offer(index, new):
                gain = power - record
                found = (plan.algorithm, thread.worker, now, state.closed)
                events.append(Solution(index, layout, power, *found))
            start = plan.starts[0] if plan.starts and plan.round is None else None
            if best and start and start is not best and new.beats(start):
                state.pool.keep_unmerged(best if is_best else new)

        self._scheduler.settle(plan, gain / abs(record) if record else 0.0)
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
                figures,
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
        state = self._scheduler.problems[index]
        is_best = state.pool.offer(member)
        state.closed |= is_best and member.power >= self._bounds[index]
        return is_best

    def _assign(self, thread: WorkerThread, plan: TaskPlan) -> Task:
        self._assignments[thread] = _Assignment(plan, self._clock.elapsed())
        self._tasks_issued += 1
        members = self._scheduler.problems[plan.problem].pool.members
        return Task(
            plan.problem,
            plan.algorithm,
            plan.seconds,
            seed=(self._settings.seed % 2**64, self._tasks_issued),
            starts=tuple(member.layout for member in plan.starts),
            heat=plan.heat,
            number=plan.number,
            price=members[0].price if members else 0.0,
            fallback=members[0].layout if members and not plan.starts else None,
            metered=self._settings.work is not None,
            count=self._count(plan),
            width=plan.width,
        )

    def _count(self, plan: TaskPlan) -> int | None:
        state = self._scheduler.problems[plan.problem]
        if not state.counts:
            return None
        if plan.round == 0:
            return state.counts.for_fresh_anneal()
        if not state.pool.members:
            return state.counts.fewest
        own = len((plan.starts or state.pool.members)[0].layout)
        return state.counts.for_refinement(own) if plan.round is None else own
