"""The short tasks on one problem's best layout. Time goes to the algorithms that repay it."""

import math
from dataclasses import dataclass

from windray.core.settings import ScheduleSettings
from windray.portfolio.plans import ProblemState
from windray.portfolio.pool import Elite

_LEAST_SPARE = 0.01  # so that problems still compete where the rounds take all the time


@dataclass
class _AlgorithmStats:
    trust: float
    task_seconds: float = 0.0
    seconds: float = 0.0
    credit: float = 0.0  # recent gains, as a share of the problem's power


class Refinement:
    def __init__(
        self, problem: ProblemState, trust: dict[str, float], settings: ScheduleSettings
    ) -> None:
        self._problem = problem
        self._settings = settings
        self._stats = {name: _AlgorithmStats(value) for name, value in trust.items()}
        self._spare = 1.0

    def allot(self, longest: float, shortest: float, spare: float) -> None:
        """Less trusted algorithms get shorter turns, not rarer ones.

        `spare` is the share of the problem's time that the rounds leave.
        """
        self._spare = max(spare, _LEAST_SPARE)
        most_trust = max(stats.trust for stats in self._stats.values())
        for stats in self._stats.values():
            stats.task_seconds = max(longest * stats.trust / most_trust, shortest)

    def priority(self, algorithm: str) -> float:
        """Rises with this algorithm's recent gains here, and falls with the time it has had."""
        stats = self._stats[algorithm]
        if not stats.seconds:
            return math.inf  # each gets a turn
        worth = (stats.credit + stats.trust) * self._problem.weight() * self._spare
        return worth / (stats.seconds + stats.task_seconds)

    def take(
        self, algorithm: str, longest: float, is_early: bool
    ) -> tuple[float, tuple[Elite, ...]]:
        """A task's seconds and starts. Only early on can a new layout compete."""
        stats, pool = self._stats[algorithm], self._problem.pool
        starts = pool.members[:1]
        if algorithm == "anneal":
            starts += pool.take_donors(self._settings.parents - 1)
        elif algorithm == "beam" and not stats.seconds and is_early:
            starts = []
        seconds = min(stats.task_seconds, longest)
        stats.seconds += seconds  # charged now, so that idle threads do not all pick the same
        return seconds, tuple(starts)

    def settle(self, algorithm: str, relative_gain: float) -> None:
        if stats := self._stats.get(algorithm):
            stats.credit = self._settings.gain_memory * stats.credit + relative_gain
