"""Hands out tasks within the deadline, and judges everything that comes back.

Plain, picklable and single-threaded: it starts in the main process and moves into a Ray actor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windray.clock import Deadline
from windray.portfolio.campaign import Order
from windray.portfolio.events import Event, Notice, Solution, TaskDone
from windray.portfolio.pool import Member
from windray.portfolio.scheduler import Scheduler
from windray.problem import Arena, Problem, canonical
from windray.search.task import Outcome, Task
from windray.settings import Settings

_BOUND_ROUNDING = 1e-12


class Seat(NamedTuple):
    """One thread of one worker."""

    worker: str
    thread: int


@dataclass(frozen=True)
class _Assignment:
    problem: int
    order: Order
    began: float


class Coordinator:
    def __init__(
        self,
        problems: Sequence[Problem],
        arenas: Sequence[Arena],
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
        self._scheduler = Scheduler(arenas, settings)
        self._assignments: dict[Seat, _Assignment] = {}
        self._tasks_issued = 0

    def first_task(self, seat: Seat, problem: int, algorithm: str = "greedy") -> Task:
        """The first answer, which is due even if the deadline has passed."""
        seconds = self._settings.schedule.first_answer_seconds
        return self._assign(seat, problem, Order(algorithm, min(seconds, self._deadline.left())))

    def plan(self, crew: Sequence[int]) -> None:
        """Takes each worker's threads: after the first tasks, and whenever workers come or go."""
        if crew:
            self._scheduler.plan(crew, max(self._deadline.left(), 1e-3))

    def dismiss(self, worker: str) -> None:
        """Gives up the tasks of a worker that has failed."""
        for seat in [seat for seat in self._assignments if seat.worker == worker]:
            assignment = self._assignments.pop(seat)
            self._scheduler.campaigns[assignment.problem].settle(assignment.order, 0.0)

    def hanging(self) -> list[str]:
        """The workers with a task that is long overdue."""
        late = self._clock.elapsed() - self._settings.cluster.patience
        return [
            seat.worker
            for seat, each in self._assignments.items()
            if each.began + each.order.seconds < late
        ]

    def finished(self) -> bool:
        """Whether no further task is worth starting."""
        return self._deadline.left() < self._settings.schedule.min_task_seconds or all(
            campaign.closed for campaign in self._scheduler.campaigns
        )

    def next_task(self, seat: Seat) -> Task | None:
        if self.finished():
            return None
        running = {assignment.order.algorithm for assignment in self._assignments.values()}
        chosen = self._scheduler.next_order(running, self._deadline.left(), self.brief_task)
        return self._assign(seat, *chosen) if chosen else None

    def submit(self, seat: Seat, outcome: Outcome) -> list[Event]:
        """Validates and rescores the outcome of the seat's task: no worker's figure is trusted."""
        if (assignment := self._assignments.pop(seat, None)) is None:
            return []  # from a worker that has been given up
        index, order = assignment.problem, assignment.order
        problem, campaign = self._problems[index], self._scheduler.campaigns[index]
        record = campaign.pool.members[0].power if campaign.pool.members else 0.0
        layout = canonical(outcome.layout)
        events: list[Event] = []
        gain, now = 0.0, self._clock.elapsed()

        # Most late tasks find nothing, and rescoring is the coordinator's main cost.
        if not order.starts or layout.tobytes() != order.starts[0].layout.tobytes():
            if fault := problem.fault(layout):
                events += self._distrust(seat.worker, f"of problem {index} ({fault})")
            else:
                power = problem.power(layout)
                if self._offer(index, Member(layout, power, seat.worker, outcome.price)):
                    gain = power - record
                    found = (order.algorithm, seat.worker, now, campaign.closed)
                    events.append(Solution(index, layout, power, *found))

        campaign.settle(order, gain / abs(record) if record else 0.0)
        start_worker = order.starts[0].worker if order.starts else None
        events.append(
            TaskDone(
                index,
                order.algorithm,
                seat.worker,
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
        self._offer(solution.problem, Member(solution.layout, solution.power, solution.worker))

    def _distrust(self, worker: str, what: str) -> list[Event]:
        if worker in self._distrusted:
            return []
        self._distrusted.add(worker)
        return [Notice(f"{worker} sent an invalid layout {what}; all such are ignored")]

    def _offer(self, index: int, member: Member) -> bool:
        campaign = self._scheduler.campaigns[index]
        is_best = campaign.pool.offer(member)
        campaign.closed |= is_best and member.power >= self._bounds[index]
        return is_best

    def _assign(self, seat: Seat, problem: int, order: Order) -> Task:
        self._assignments[seat] = _Assignment(problem, order, self._clock.elapsed())
        self._tasks_issued += 1
        members = self._scheduler.campaigns[problem].pool.members
        return Task(
            problem,
            order.algorithm,
            order.seconds,
            seed=(self._settings.seed % 2**64, self._tasks_issued),
            starts=tuple(member.layout for member in order.starts),
            heat=order.heat,
            number=order.number,
            price=members[0].price if members else 0.0,
            fallback=members[0].layout if members and not order.starts else None,
            metered=self._settings.work is not None,
        )
