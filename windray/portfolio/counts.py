"""Chooses the number of turbines for each task, where a plane leaves it open."""

import math

import numpy as np

_FIRST_SURVEY = 5  # counts, evenly spread
_STEPS = (0, 1, 0, -1, 0, 2, 0, -2)  # from the best count, for one refinement after another


class CountSearch:
    """Fresh anneals first cover the range, and then close in on the best of what they found.

    They are compared only with each other, since refined layouts would always win.
    """

    def __init__(self, fewest: int, most: int) -> None:
        self.fewest, self._most = fewest, most
        self._survey = list(
            dict.fromkeys(np.linspace(fewest, most, _FIRST_SURVEY).round().astype(int).tolist())
        )
        self._tried: set[int] = set()
        self._powers: dict[int, float] = {}
        self._turn = 0

    def for_fresh_anneal(self) -> int:
        count = next((each for each in self._survey if each not in self._tried), None)
        if count is None:
            best = max(self._powers, key=self._powers.__getitem__, default=self.fewest)
            below = max((each for each in self._tried if each < best), default=best)
            above = min((each for each in self._tried if each > best), default=best)
            count = (best + (above if above - best > best - below else below)) // 2
            if count in self._tried:
                return self.for_refinement(best)
        self._tried.add(count)
        return count

    def for_refinement(self, best: int) -> int:
        self._turn += 1
        return min(max(best + _STEPS[self._turn % len(_STEPS)], self.fewest), self._most)

    def learn(self, count: int, power: float) -> None:
        """From a fresh anneal."""
        self._powers[count] = max(power, self._powers.get(count, -math.inf))
