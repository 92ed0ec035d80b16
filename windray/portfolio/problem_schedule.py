"""One problem's schedule: rounds of annealing and crystals, then refinement by what repays it."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from windray.core.settings import Round, ScheduleSettings
from windray.portfolio.pool import Elite, ElitePool

_NARROWEST = 0.7  # rounds shrink to no less than this share of their anneals
_LONGEST_WHOLE = 16  # in brief tasks; a longer anneal would keep the actors waiting too long
_LEAST_SPARE = 0.01  # so that problems still compete where the rounds take all the time


@dataclass(frozen=True)
class TaskPlan:
    """A task as planned, before it has a worker and a seed."""

    algorithm: str
    seconds: float
    starts: tuple[Elite, ...] = ()
    heat: float | None = None
    number: int = 0


@dataclass
class _Round:
    settings: Round
    algorithm: str = "anneal"
    is_fresh: bool = False  # starts from nothing, not from parents
    left: float = 1.0  # the part that has not been handed out
    seconds: float = 0.0  # of all its anneals
    anneals: int = 1
    running: int = 0
    handed_out: int = 0
    parents: list[Elite] | None = None  # fixed when the round begins

    def has_work(self) -> bool:
        return self.left * self.anneals > 0.5


@dataclass
class _AlgorithmStats:
    trust: float
    task_seconds: float = 0.0
    seconds: float = 0.0
    credit: float = 0.0  # recent gains, as a share of the problem's power


class ProblemSchedule:
    def __init__(
        self, trust: dict[str, float], settings: ScheduleSettings, *, on_grid: bool
    ) -> None:
        self.pool = ElitePool(settings.pool_size, settings.pool_distance)
        self.closed = False
        self._settings = settings
        self._stats = {name: _AlgorithmStats(value) for name, value in trust.items()}
        self._rounds = [each for each in _rounds(settings, on_grid) if each.algorithm in trust]
        self._round = 0  # the index of the current one
        # On a grid, the long anneal gives up time that a small layout does not need.
        has_long_anneal = on_grid and len(settings.rounds) > 1 and "anneal" in trust
        self._long_round = self._rounds[-1] if has_long_anneal else None
        self._kept = 1.0  # the part of its share that it has not given up

    def weight(self) -> float:
        return math.pow(self._size(), self._settings.weight_exponent)

    def allot(self, thread_seconds: float, wall_seconds: float) -> None:
        """Spreads the work that is left over the rounds. Call again when the workers change."""
        settings = self._settings
        done = sum(self._share(stage) * (1 - stage.left) for stage in self._rounds)
        # As if the whole run had gone at the pace of the rest.
        thread_seconds, wall_seconds = (
            each / max(1 - done, 0.01) for each in (thread_seconds, wall_seconds)
        )
        plenty = thread_seconds / self._size() / settings.seconds_per_turbine
        threads = thread_seconds / wall_seconds
        widening = max(math.sqrt(plenty), _NARROWEST, threads)
        for stage in self._rounds:
            # At least one for each thread, or the round would outlast its share of the wall time.
            anneals = max(round(stage.settings.anneals * widening), math.ceil(threads))
            if stage is self._long_round and not stage.handed_out:
                enough = anneals * settings.saturation * self._size() ** 3
                needed = enough / (stage.settings.share * thread_seconds)
                self._kept = min(max(needed, 1 - settings.most_spared), 1)
            stage.seconds = self._share(stage) * thread_seconds
            stage.anneals = max(1, min(anneals, int(stage.seconds / settings.min_task_seconds)))
            self.pool.size = max(self.pool.size, stage.anneals)
        longest = self._kept * settings.refine_share * min(thread_seconds, wall_seconds)
        self._size_refinements(longest)
        self._advance()

    def urgency(self, allowed: Collection[str]) -> tuple[int, float] | None:
        """Orders the problems whose round has work ready: earliest round, then longest task."""
        for stage in self._rounds[self._round : self._round + 1]:
            if stage.has_work() and stage.algorithm in allowed:
                return self._round, -stage.seconds / stage.anneals
        return None

    def plan_from_round(self, left: float, brief: float) -> TaskPlan:
        """A later round's anneal needs its depth, so it stays whole unless it is far from brief."""
        stage = self._rounds[self._round]
        if stage.parents is None:
            wanted = 0 if stage.is_fresh else self._settings.parents * stage.anneals
            stage.parents = self.pool.members[:wanted]
        starts = _choose_parents(
            stage.parents, stage.handed_out, stage.anneals, self._settings.parents
        )
        seconds = min(stage.seconds / stage.anneals, left)
        if stage.is_fresh or seconds > _LONGEST_WHOLE * brief:
            seconds = min(seconds, brief)
        stage.left -= seconds / stage.seconds
        stage.handed_out += 1
        stage.running += 1
        return TaskPlan(stage.algorithm, seconds, starts, stage.settings.heat, stage.handed_out - 1)

    def priority(self, algorithm: str) -> float:
        """Rises with this algorithm's recent gains here, and falls with the time it has had."""
        stats = self._stats[algorithm]
        if not stats.seconds:
            return math.inf  # each gets a turn
        spare = max(1 - sum(self._share(stage) for stage in self._rounds), _LEAST_SPARE)
        worth = (stats.credit + stats.trust) * self.weight() * spare
        return worth / (stats.seconds + stats.task_seconds)

    def plan_refinement(self, algorithm: str, longest: float) -> TaskPlan:
        stats = self._stats[algorithm]
        starts = self.pool.members[:1]
        if algorithm == "anneal":
            starts += self.pool.take_donors(self._settings.parents - 1)
        elif algorithm == "beam" and not stats.seconds and self._round == 0:
            starts = []  # only early on can a new layout compete
        seconds = min(stats.task_seconds, longest)
        stats.seconds += seconds  # charged now, so that idle threads do not all pick the same
        return TaskPlan(algorithm, seconds, tuple(starts))

    def settle(self, plan: TaskPlan, relative_gain: float) -> None:
        """Notes the end of a task, after its layout has been offered to the pool."""
        if plan.heat is not None:
            self._rounds[self._round].running -= 1
            self._advance()
        elif stats := self._stats.get(plan.algorithm):
            # Gains over a layout that the rounds will replace say nothing of later returns.
            lasting = relative_gain if self._round == len(self._rounds) else 0.0
            stats.credit = self._settings.gain_memory * stats.credit + lasting

    def _size_refinements(self, longest: float) -> None:
        """Less trusted algorithms get shorter turns, not rarer ones."""
        most_trust = max(stats.trust for stats in self._stats.values())
        for stats in self._stats.values():
            seconds = longest * stats.trust / most_trust
            stats.task_seconds = max(seconds, self._settings.min_task_seconds)

    def _share(self, stage: _Round) -> float:
        return stage.settings.share * (self._kept if stage is self._long_round else 1.0)

    def _size(self) -> float:
        return len(self.pool.members[0].layout) + self._settings.base_weight

    def _advance(self) -> None:
        """A round is over when its last anneal is back."""
        for stage in self._rounds[self._round :]:
            if stage.running or stage.has_work():
                return
            self._round += 1


def _rounds(settings: ScheduleSettings, on_grid: bool) -> list[_Round]:
    rounds = [_Round(each, is_fresh=not i) for i, each in enumerate(settings.rounds)]
    share = settings.crystal_share * (1 - math.fsum(each.share for each in settings.rounds))
    if on_grid and len(rounds) > 1 and share > 0:
        rounds.insert(-1, _Round(Round(share, 1, settings.crystal_heat), "beam"))
    return rounds


def _choose_parents(members: list[Elite], index: int, groups: int, size: int) -> tuple[Elite, ...]:
    """Takes them in turn, so that each group holds both strong and weak members."""
    stride = max(1, min(groups, len(members) // size))
    places = {(index + i * stride) % len(members) for i in range(min(size, len(members)))}
    return tuple(members[place] for place in sorted(places))
