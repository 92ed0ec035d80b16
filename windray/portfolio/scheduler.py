"""Decides what a free thread does: an anneal of a round, a refinement, or a pause."""

from collections import Counter
from collections.abc import Sequence

from windray.core.clock import Deadline
from windray.core.problem import SearchSpace
from windray.core.settings import Settings
from windray.portfolio.plans import GPUS, ProblemState, TaskPlan, WorkerOffer
from windray.portfolio.refinement import Refinement
from windray.portfolio.rounds import Rounds
from windray.search.task import Pause

_LONGEST_PAUSE = 5.0  # so that a thread soon learns if the task that has its core is lost
_SHORTEST_PAUSE_SHARE = 0.5  # of the shortest task
# Where threads refine one layout side by side, a task takes at most this share of the time left.
# Their gains can then still be merged.
_TAPER = 0.25


class Scheduler:
    def __init__(
        self, spaces: Sequence[SearchSpace], settings: Settings, deadline: Deadline
    ) -> None:
        self.problems = [ProblemState(space, settings.schedule) for space in spaces]
        self._settings, self._deadline = settings.schedule, deadline
        self._algorithms = list(settings.portfolio.trust)
        self._running: list[TaskPlan] = []
        self._rounds = Rounds(self.problems, self._running, settings)
        self._refinements = [
            Refinement(each, settings.portfolio.trust, settings.schedule) for each in self.problems
        ]
        self._partition_of: dict[str, str] = {}
        self._threads = Counter[str]()
        self._reserving: str | None = None  # the partition that keeps a thread for each algorithm
        self._shortest = settings.schedule.min_task_seconds

    def plan(self, workers: Sequence[WorkerOffer]) -> None:
        """Shares out the time left. Every problem needs an answer first."""
        self._partition_of = {worker.name: worker.partition for worker in workers}
        self._threads = Counter()
        for worker in workers:
            self._threads[worker.partition] += worker.threads
        threads, self._reserving = self._threads.copy(), None
        # With workers enough, every algorithm has a thread at all times; else they take turns.
        if len(workers) >= len(self._algorithms) > 1:
            roomy = [name for name in threads if threads[name] >= len(self._algorithms)]
            self._reserving = min(roomy, key=GPUS.__eq__, default=None)
        if self._reserving is not None:
            threads[self._reserving] -= len(self._algorithms) - 1
        left = max(self._left(), 1e-3)
        self._rounds.plan(threads, self._deadline.elapsed(), left)
        self._size_refinements(threads.total())

    def finished(self) -> bool:
        """Whether no further task is worth starting."""
        least = max(self._settings.min_task_seconds, self._shortest / 2)
        return self._left() < least or all(each.closed for each in self.problems)

    def next_plan(self, worker: str, brief: float) -> TaskPlan | Pause:
        """No task outlasts the deadline, nor `brief` unless it needs its full length."""
        partition, now = self._partition_of[worker], self._deadline.elapsed()
        waiting = self._rounds.waiting(partition, now)
        overdue = now - self._settings.round_patience
        busy = [
            each for each in self._running if each.partition == partition and each.ends >= overdue
        ]
        free = self._threads[partition] - sum(plan.width for plan in busy)
        if free <= 0:
            return self._pause(busy, now)
        allowed = self._allowed(partition)
        if waiting and self._rounds.algorithm(partition) in allowed:
            unready = self._rounds.unready(partition, now)
            for booking in waiting:
                if booking.problem in unready:
                    free -= 0 if booking.takes_turns else booking.width  # kept for it
                elif booking.width <= free:
                    return self._start(self._rounds.take(partition, booking, now, brief))
                else:
                    break
            if any(booking.width > 1 for booking in waiting):
                return self._pause(busy, now)
        # A filler must be done when the next anneal can start.
        until = [plan.ends - now for plan in self._running if waiting and plan.round is not None]
        longest = min(max(min(until, default=brief), self._shortest), brief)
        return self._start(self._refine(partition, allowed, now, longest))

    def settle(self, plan: TaskPlan, relative_gain: float) -> None:
        """Notes the end of a task, after its layout has been offered to the pool."""
        if plan not in self._running:
            return  # a first answer
        self._running.remove(plan)
        if plan.round is None:
            # Gains over a layout that the rounds will replace say nothing of later returns.
            lasts = plan.problem not in self._rounds.unfinished(self._deadline.elapsed())
            self._refinements[plan.problem].settle(plan.algorithm, relative_gain * lasts)

    def abandon(self, plan: TaskPlan) -> None:
        self.settle(plan, 0.0)
        if plan.round is not None:
            self._rounds.give_back(plan)

    def _left(self) -> float:
        """The last outcomes all come at once, and must be judged before the deadline."""
        return self._deadline.left() - self._settings.seconds_per_outcome * self._threads.total()

    def _size_refinements(self, threads: int) -> None:
        settings, seconds = self._settings, self._deadline.elapsed() + self._deadline.left()
        self._shortest = max(settings.min_task_seconds, settings.seconds_per_outcome * threads)
        total = sum(problem.weight() for problem in self.problems)
        for index, problem in enumerate(self.problems):
            if not problem.closed:
                thread_seconds = threads * max(seconds, 1e-3) * problem.weight() / total
                kept, spare = self._rounds.spare(index, thread_seconds)
                longest = kept * settings.refine_share * min(thread_seconds, seconds)
                self._refinements[index].allot(longest, self._shortest, spare)

    def _allowed(self, partition: str) -> list[str]:
        running = {plan.algorithm for plan in self._running}
        missing = [name for name in self._algorithms if name not in running]
        return missing[:1] if missing and partition == self._reserving else self._algorithms

    def _refine(self, partition: str, allowed: list[str], now: float, longest: float) -> TaskPlan:
        indices = [i for i, problem in enumerate(self.problems) if not problem.closed]
        left = self._left()
        if self._threads.total() > len(indices):
            longest = min(longest, max(_TAPER * left, self._shortest))
        indices = sorted(set(indices) - self._rounds.unfinished(now)) or indices
        choices = ((index, name) for name in allowed for index in indices)
        index, name = max(choices, key=lambda each: self._refinements[each[0]].priority(each[1]))
        seconds, starts = self._refinements[index].take(
            name, min(longest, left), self._rounds.are_early()
        )
        return TaskPlan(index, name, seconds, starts, partition, now + seconds)

    def _pause(self, busy: list[TaskPlan], now: float) -> Pause:
        """Until a wide task gives back its cores. A narrow one's thread asks for itself."""
        until = min((plan.ends for plan in busy if plan.width > 1), default=now) - now
        shortest = _SHORTEST_PAUSE_SHARE * self._shortest
        return Pause(min(max(until, shortest), _LONGEST_PAUSE, max(self._left(), 0.0)))

    def _start(self, plan: TaskPlan) -> TaskPlan:
        self._running.append(plan)
        return plan
