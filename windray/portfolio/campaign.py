"""The plan for one problem: rounds of annealing, then refinement by whatever repays it."""

import math
from dataclasses import dataclass

from windray.portfolio.pool import Member, Pool
from windray.settings import ScheduleSettings

_NARROWEST = 0.7  # rounds shrink to no less than this share of their anneals


@dataclass(frozen=True)
class Order:
    """A task as planned, before it has a worker and a seed."""

    algorithm: str
    seconds: float
    starts: tuple[Member, ...] = ()
    heat: float | None = None


@dataclass
class _Round:
    heat: float
    anneals: int
    task_seconds: float
    seconds_left: float
    running: int = 0
    handed_out: int = 0
    parents: list[Member] | None = None  # fixed when the round begins

    def has_work(self) -> bool:
        return self.seconds_left > self.task_seconds / 2


@dataclass
class _Record:
    trust: float
    task_seconds: float = 0.0
    seconds: float = 0.0
    credit: float = 0.0  # recent gains, as a share of the problem's power


class Campaign:
    def __init__(self, trust: dict[str, float], settings: ScheduleSettings) -> None:
        self.pool = Pool(settings.pool_size, settings.pool_distance)
        self.closed = False
        self._settings = settings
        self._records = {name: _Record(value) for name, value in trust.items()}
        self._rounds: list[_Round] = []
        self._round = 0  # the index of the current one

    def weight(self) -> float:
        return len(self.pool.members[0].layout) + self._settings.base_weight

    def plan(self, thread_seconds: float, wall_seconds: float) -> None:
        """Spreads this much work over the rounds, each of which must also fit its wall time."""
        settings = self._settings
        longest = settings.refine_share * min(thread_seconds, wall_seconds)
        most_trust = max(record.trust for record in self._records.values())
        for record in self._records.values():
            # Less trusted algorithms get shorter turns, not rarer ones.
            record.task_seconds = max(longest * record.trust / most_trust, settings.min_task_seconds)
        plenty = thread_seconds / self.weight() / settings.seconds_per_turbine
        widening = max(math.sqrt(plenty), _NARROWEST, thread_seconds / wall_seconds)
        for stage in settings.rounds if "anneal" in self._records else ():
            seconds = stage.share * thread_seconds
            anneals = max(round(stage.anneals * widening), math.ceil(thread_seconds / wall_seconds))
            anneals = max(1, min(anneals, int(seconds / settings.min_task_seconds)))
            self._rounds.append(_Round(stage.heat, anneals, seconds / anneals, seconds))
            self.pool.size = max(self.pool.size, anneals)

    def urgency(self) -> tuple[int, float] | None:
        """Orders the problems that have an anneal ready: earliest round, then longest anneal."""
        if self._round < len(self._rounds) and self._rounds[self._round].has_work():
            return self._round, -self._rounds[self._round].task_seconds
        return None

    def order_anneal(self, longest: float) -> Order:
        stage = self._rounds[self._round]
        if stage.parents is None:
            # A round cannot use more than the best few, but takes a member twice if it must.
            wanted = self._settings.parents * stage.anneals if self._round else 0
            stage.parents = self.pool.members[:wanted]
        starts = _deal(stage.parents, stage.handed_out, stage.anneals, self._settings.parents)
        seconds = min(stage.task_seconds, longest)
        stage.seconds_left -= seconds
        stage.handed_out += 1
        stage.running += 1
        return Order("anneal", seconds, starts, stage.heat)

    def promise(self, algorithm: str) -> float:
        """Rises with this algorithm's recent gains here, and falls with the time it has had."""
        record = self._records[algorithm]
        return (record.credit + record.trust) * self.weight() / (record.seconds + record.task_seconds)

    def order_refinement(self, algorithm: str, longest: float) -> Order:
        record = self._records[algorithm]
        starts = self.pool.members[:1]
        if algorithm == "anneal":
            starts += self.pool.take_donors(self._settings.parents - 1)
        elif algorithm == "beam" and not record.seconds and self._round == 0:
            starts = []  # only early on can a new layout compete
        seconds = min(record.task_seconds, longest)
        record.seconds += seconds  # charged now, so that idle threads do not all pick the same
        return Order(algorithm, seconds, tuple(starts))

    def settle(self, order: Order, relative_gain: float) -> None:
        """Notes the end of an order, after its layout has been offered to the pool."""
        if order.heat is not None:
            stage = self._rounds[self._round]
            stage.running -= 1
            self._round += not stage.running and not stage.has_work()
        elif record := self._records.get(order.algorithm):
            # Gains over a layout that the rounds will replace say nothing of later returns.
            lasting = relative_gain if self._round == len(self._rounds) else 0.0
            record.credit = self._settings.gain_memory * record.credit + lasting


def _deal(members: list[Member], hand: int, hands: int, size: int) -> tuple[Member, ...]:
    """Deals like cards, so that each hand holds both strong and weak members."""
    stride = max(1, min(hands, len(members) // size))
    places = {(hand + i * stride) % len(members) for i in range(min(size, len(members)))}
    return tuple(members[place] for place in sorted(places))
