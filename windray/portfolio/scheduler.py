"""Divides the time among problems and algorithms."""

import math
from collections.abc import Collection, Sequence

from windray.portfolio.campaign import Campaign, Order
from windray.problem import Arena, Grid
from windray.settings import Settings


class Scheduler:
    def __init__(self, arenas: Sequence[Arena], settings: Settings) -> None:
        self._algorithms = list(settings.portfolio.trust)
        self._side_by_side = False
        self.campaigns = [
            Campaign(settings.portfolio.trust, settings.schedule, on_grid=isinstance(arena, Grid))
            for arena in arenas
        ]

    def plan(self, crew: Sequence[int], seconds: float) -> None:
        """Shares out the time left, given each worker's threads. Every problem needs an answer."""
        # With workers enough, every algorithm has a thread at all times; else they take turns.
        self._side_by_side = len(crew) >= len(self._algorithms)
        threads = sum(crew)
        if self._side_by_side:
            threads -= len(self._algorithms) - 1
        campaigns = self._open().values()
        total = sum(campaign.weight() for campaign in campaigns)
        for campaign in campaigns:
            campaign.plan(threads * seconds * campaign.weight() / total, seconds)

    def next_order(
        self, running: Collection[str], left: float, brief: float = math.inf
    ) -> tuple[int, Order] | None:
        """The problem and order for a free thread, given the algorithms on the other threads.

        No task outlasts `left`, nor `brief` unless it needs its full length.
        """
        campaigns = self._open()
        if not campaigns:
            return None
        missing = [name for name in self._algorithms if name not in running]
        allowed = missing[:1] if self._side_by_side and missing else self._algorithms

        ready = [
            (rank, i) for i, campaign in campaigns.items() if (rank := campaign.urgency(allowed))
        ]
        if ready:
            _, index = min(ready)
            return index, campaigns[index].order_from_round(left, brief)
        choices = ((index, name) for name in allowed for index in campaigns)
        index, name = max(choices, key=lambda choice: campaigns[choice[0]].promise(choice[1]))
        return index, campaigns[index].order_refinement(name, min(left, brief))

    def _open(self) -> dict[int, Campaign]:
        return {i: campaign for i, campaign in enumerate(self.campaigns) if not campaign.closed}
