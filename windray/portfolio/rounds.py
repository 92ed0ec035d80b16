"""The rounds of annealing: when each closes, and the anneals that wait for threads.

kernels/host/timetable.hpp divides a round among the threads of one partition.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from windray.core.settings import ScheduleSettings, Settings
from windray.devices.cpu.host import (
    Booking,
    Demand,
    RoundRules,
    TilingRules,
    book_round,
    gpu_preference,
    kept_share,
)
from windray.portfolio.plans import GPUS, ProblemState, TaskPlan
from windray.portfolio.pool import Elite

_LONGEST_WHOLE = 16  # in brief tasks; a longer anneal would keep the actors waiting too long
_COUNTS_TRIED = 14  # by the first round, at least, where the count is open
_SLIVER = 0.1  # of a problem's share; less is not worth an anneal of its own


class Round(NamedTuple):
    algorithm: str
    heat: float
    is_fresh: bool  # starts from nothing, not from parents
    rules: RoundRules


@dataclass
class _Queue:
    """One partition's place in the rounds."""

    threads: int
    weights: list[float]
    round: int = -1  # none is booked yet
    waiting: list[Booking] = field(default_factory=list)


class Rounds:
    """Every round closes at a set time, whatever is still running."""

    def __init__(
        self, problems: Sequence[ProblemState], running: Sequence[TaskPlan], settings: Settings
    ) -> None:
        """`running` is the scheduler's own list, which it keeps up to date."""
        self._problems, self._running, self._settings = problems, running, settings.schedule
        on_grid = any(problem.on_grid for problem in problems)
        trusted = settings.portfolio.trust
        self._rounds = [r for r in _rounds(settings.schedule, on_grid) if r.algorithm in trusted]
        strips, gpu = settings.algorithm.strips, settings.gpu
        self._cpu_tiling = TilingRules(strips.least_rows, strips.gap_rows, strips.least_turbines)
        self._gpu_tiling = TilingRules(gpu.strip_rows, gpu.gap_rows, strips.least_turbines)
        self._closes: list[float] = []  # of each round, and then of the run
        self._queues: dict[str, _Queue] = {}
        # By (on GPUs, round, problem): the portion that is handed out.
        self._issued: dict[tuple[bool, int, int], float] = {}
        self._numbers = Counter[tuple[int, int]]()  # of anneals, by (round, problem)

    def plan(self, partitions: Mapping[str, int], now: float, left: float) -> None:
        """Takes each partition's threads, at the start and whenever they change."""
        if not self._closes:
            shares = itertools.accumulate(each.rules.share for each in self._rounds)
            self._closes = [now + left * share for share in (*shares, 1.0)]
        cpus = {name: threads for name, threads in partitions.items() if name != GPUS}
        changed = cpus != {name: q.threads for name, q in self._queues.items() if name != GPUS}
        weights = _dealt_out([problem.weight() for problem in self._problems], cpus)
        weights[GPUS] = self._gpu_weights(beside_cpus=bool(cpus))
        old, self._queues = self._queues, {}
        for name, threads in partitions.items():
            if name in old and old[name].threads == threads and not changed:
                self._queues[name] = old[name]
            else:
                self._queues[name] = _Queue(threads, weights[name])

    def spare(self, problem: int, thread_seconds: float) -> tuple[float, float]:
        """The part of the long round that a problem keeps, and the share that the rounds leave."""
        state, kept, spare = self._problems[problem], 1.0, 1.0
        for _, _, _, rules in self._rounds:
            kept = kept_share(rules, state.size(), state.on_grid, rules.share * thread_seconds)
            spare -= kept * rules.share
        return kept, spare

    def waiting(self, partition: str, now: float) -> list[Booking]:
        """The partition's anneals in their order, after moving on to the round that is due."""
        queue = self._queues[partition]
        while queue.round < len(self._rounds):
            queue.waiting = [each for each in queue.waiting if self._is_worth(each, queue, now)]
            if queue.waiting:
                break
            queue.round += 1
            if queue.round < len(self._rounds):
                queue.waiting = self._book(partition, now)
        return queue.waiting

    def algorithm(self, partition: str) -> str:
        """That of the anneals that are waiting."""
        return self._rounds[self._queues[partition].round].algorithm

    def unready(self, partition: str, now: float) -> set[int]:
        """The problems whose earlier rounds are not back, and are still worth waiting for."""
        return self._with_anneals(self._queues[partition].round, now)

    def are_early(self) -> bool:
        """Whether no problem has gone beyond the first round."""
        return not any(number for (stage, _), number in self._numbers.items() if stage)

    def unfinished(self, now: float) -> set[int]:
        """The problems whose rounds are not over."""
        if any(queue.round < len(self._rounds) - 1 for queue in self._queues.values()):
            return set(range(len(self._problems)))
        return self._with_anneals(len(self._rounds), now)

    def take(self, partition: str, booking: Booking, now: float, brief: float) -> TaskPlan:
        """A later round's anneal needs its depth, so it stays whole unless it is far from brief."""
        queue, settings, index = self._queues[partition], self._settings, booking.problem
        stage, pool = self._rounds[queue.round], self._problems[index].pool
        queue.waiting.remove(booking)
        seconds = whole = min(booking.seconds, self._latest(booking, queue) - now)
        if stage.is_fresh or seconds > _LONGEST_WHOLE * brief:
            seconds = min(seconds, brief)
        if stage.is_fresh and self._problems[index].counts:
            seconds = min(seconds, self._closes[0] * queue.threads / _COUNTS_TRIED)
        portion = booking.portion * seconds / whole
        if whole - seconds > seconds / 2:
            rest = booking._replace(seconds=whole - seconds, portion=booking.portion - portion)
            queue.waiting.append(rest)
        number = self._numbers[queue.round, index]
        self._numbers[queue.round, index] += 1
        anneals = round(1 / booking.portion)
        parents = (
            () if stage.is_fresh else _parents(pool.members, number, anneals, settings.parents)
        )
        plan = TaskPlan(
            index,
            stage.algorithm,
            seconds,
            parents,
            partition,
            now + seconds,
            queue.round,
            stage.heat,
            number,
            booking.width,
            portion,
        )
        self._issue(plan, portion)
        return plan

    def give_back(self, plan: TaskPlan) -> None:
        """Books a lost anneal again, for what is left of its round."""
        self._issue(plan, -plan.portion)
        if queue := self._queues.get(plan.partition):
            queue.round, queue.waiting = -1, []

    def _issue(self, plan: TaskPlan, portion: float) -> None:
        assert plan.round is not None
        key = plan.partition == GPUS, plan.round, plan.problem
        self._issued[key] = self._issued.get(key, 0.0) + portion

    def _book(self, partition: str, now: float) -> list[Booking]:
        queue, on_gpus = self._queues[partition], partition == GPUS
        stage, close = self._rounds[queue.round], self._closes[queue.round]
        # Threads that are taken for most of the round are left out. The others start a little late.
        threads, delay = queue.threads, 0.0
        for plan in self._running:
            if plan.partition == partition and plan.round is not None and plan.ends > now:
                if plan.round >= queue.round and plan.ends > (now + close) / 2:
                    threads -= plan.width
                else:
                    delay += plan.width * (plan.ends - now)
        demands = []
        for index, (problem, weight) in enumerate(zip(self._problems, queue.weights, strict=True)):
            left = 1 - self._issued.get((on_gpus, queue.round, index), 0.0)
            skips = (
                problem.closed
                or left < _SLIVER
                or not (problem.on_grid or stage.algorithm == "anneal")
            )
            widest = 1 if on_gpus else problem.strips(self._cpu_tiling)
            demands.append(
                Demand(weight, 0.0 if skips else left, problem.size(), widest, problem.on_grid)
            )
        bookings = book_round(stage.rules, demands, threads, close - now - delay / max(threads, 1))
        for index, anneals in Counter(each.problem for each in bookings).items():
            pool = self._problems[index].pool
            pool.size = max(pool.size, anneals)
        # Another node may hold the rest of a problem.
        peers = [each for name, each in self._queues.items() if (name == GPUS) == on_gpus]
        totals = [sum(column) for column in zip(*(each.weights for each in peers), strict=True)]
        return [
            each._replace(portion=each.portion * queue.weights[each.problem] / totals[each.problem])
            for each in bookings
        ]

    def _latest(self, booking: Booking, queue: _Queue) -> float:
        """Problems that take turns may run late, or the last of them would bear every delay."""
        close, next_close = self._closes[queue.round : queue.round + 2]
        return (close + next_close) / 2 if booking.takes_turns else close

    def _is_worth(self, booking: Booking, queue: _Queue, now: float) -> bool:
        least = min(booking.seconds / 2, self._settings.min_task_seconds)
        if self._numbers[queue.round, booking.problem]:
            least = booking.seconds / 2
        is_open = not self._problems[booking.problem].closed
        return is_open and self._latest(booking, queue) - now >= least

    def _with_anneals(self, before_round: int, now: float) -> set[int]:
        overdue = now - self._settings.round_patience
        return {
            plan.problem
            for plan in self._running
            if plan.round is not None and plan.round < before_round and plan.ends >= overdue
        } | {
            each.problem
            for queue in self._queues.values()
            if queue.round < before_round
            for each in queue.waiting
            if now < self._latest(each, queue)
        }

    def _gpu_weights(self, beside_cpus: bool) -> list[float]:
        weights = [problem.weight() for problem in self._problems]
        if not beside_cpus:
            return weights
        strips = [0 if each.closed else each.strips(self._gpu_tiling) for each in self._problems]
        most = max(*strips, 1)
        return [
            weight * gpu_preference(own, most) for weight, own in zip(weights, strips, strict=True)
        ]


def _rounds(settings: ScheduleSettings, on_grid: bool) -> list[Round]:
    def rules(share: float, anneals: int, is_long: bool) -> RoundRules:
        return RoundRules(
            share,
            anneals,
            is_long,
            settings.seconds_per_turbine,
            settings.saturation,
            settings.most_spared,
            settings.min_task_seconds,
        )

    last = len(settings.rounds) - 1
    rounds = [
        Round("anneal", each.heat, not i, rules(each.share, each.anneals, 0 < i == last))
        for i, each in enumerate(settings.rounds)
    ]
    share = settings.crystal_share * (1 - math.fsum(each.share for each in settings.rounds))
    if on_grid and last and share > 0:
        rounds.insert(-1, Round("beam", settings.crystal_heat, False, rules(share, 1, False)))
    return rounds


def _dealt_out(weights: list[float], nodes: Mapping[str, int]) -> dict[str, list[float]]:
    """Fills one node after another with problems, so that few are split between two."""
    bounds = [0.0, *itertools.accumulate(weights)]
    dealt, begin = {}, 0.0
    for name, threads in nodes.items():
        end = begin + bounds[-1] * threads / sum(nodes.values())
        parts = (min(high, end) - max(low, begin) for low, high in itertools.pairwise(bounds))
        dealt[name] = [
            part if part > _SLIVER * min(weight, end - begin) else 0.0
            for part, weight in zip(parts, weights, strict=True)
        ]
        begin = end
    return dealt


def _parents(members: list[Elite], index: int, groups: int, size: int) -> tuple[Elite, ...]:
    """Takes them in turn, so that each group holds both strong and weak members."""
    members = members[: size * groups]
    stride = max(1, min(groups, len(members) // size))
    places = {(index + i * stride) % len(members) for i in range(min(size, len(members)))}
    return tuple(members[place] for place in sorted(places))
