"""Simulated annealing: of a new layout, of spliced ones, or of a strip or a shift of the best."""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Layout, as_layout
from windray.core.settings import AlgorithmSettings, AnnealSettings, Proposal, ShiftSettings
from windray.devices.farm import AnnealSlice, Farm, Rows
from windray.search.grid.greedy import fill
from windray.search.grid.splice import splice
from windray.search.grid.starts import start
from windray.search.grid.strips import random_strip, rows_around
from windray.search.sampling import pick
from windray.search.task import Budget, StoppedWhileHotError, Task

_LEAST_SLICES = 60  # the temperature is constant within a slice
# Steps that find nothing to move are nearly free, and must not make a slice grow without bound.
_LEAST_STEPS, _MOST_STEPS = 24, 20_000
_SPLICING_SHARE = 0.5  # of a task, after which further donors are left out
_FROZEN_SHARE = 0.25  # of the quench, spent at no temperature at all


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    annealer = Annealer(farm, settings.anneal, task.price)
    if task.heat is None:
        if len(task.starts) == 1 and farm.rng.random() < settings.shifts.share:
            annealer.shift(budget, settings.shifts)
        else:
            annealer.refine(budget, task.starts[1:])
    elif task.starts:
        annealer.merge(budget, task.starts[1:], task.heat)
    else:
        start(farm, task.number, budget, settings)
        annealer.explore(budget, task.heat)
    return annealer.price


def proposal_table(proposals: list[Proposal]) -> NDArray[np.int32]:
    return np.array([astuple(proposal) for proposal in proposals], np.int32)


class Annealer:
    def __init__(self, farm: Farm, settings: AnnealSettings, price: float = 0.0) -> None:
        self.price = price
        self._farm = farm
        self._settings = settings
        self._proposals = proposal_table(settings.proposals)
        self._quench_proposals = proposal_table(settings.quench_proposals)
        log_spacing = math.log(farm.grid.clearance_squared) / 2
        self._reluctance = settings.reluctance - settings.reluctance_slope * log_spacing

    def explore(self, budget: Budget, heat: float) -> None:
        """Anneals the whole grid with settings of its own."""
        heat_shift, reluctance_shift = self._farm.rng.uniform(-1, 1, 2)
        self._reluctance += self._settings.reluctance_spread * reluctance_shift
        self.cool(budget.part(), self._farm.rows, heat * self._settings.heat_spread**heat_shift)

    def merge(self, budget: Budget, donors: tuple[Layout, ...], heat: float) -> None:
        """Splices in the donors and anneals the whole grid, which also heals the seams."""
        self.absorb(budget.part(_SPLICING_SHARE), donors)
        self.cool(budget.part(), self._farm.rows, heat)

    def absorb(self, budget: Budget, donors: Sequence[Layout]) -> None:
        """Splices in as many of the donors as there is time for."""
        for donor in donors:
            if budget.over():
                break
            splice(self._farm, donor, self._farm.rows, self.price, self._settings.seam_cost)

    def refine(self, budget: Budget, donors: tuple[Layout, ...]) -> None:
        """Anneals one strip again, and keeps the parts of it that came out better."""
        farm, settings = self._farm, self._settings
        for donor in donors:
            if budget.progress() > _SPLICING_SHARE:
                break
            self._take_the_best_of(donor, farm.rows, budget.part(settings.seam_share / len(donors)))
        before = farm.layout()
        strip, heat = random_strip(farm, settings.strip_rows), pick(farm.rng, settings.strip_heats)
        self.cool(budget.part(1 - settings.seam_share), strip, heat)
        self._take_the_best_of(before, strip, budget.part())

    def shift(self, budget: Budget, settings: ShiftSettings) -> None:
        """Anneals copies that are moved north or south, and keeps the parts that came out better.

        Turbines settle on every third row or so, and no single move can change which rows.
        """
        farm = self._farm
        reaches = settings.near_rows, max(int(settings.far_share * farm.grid.height), 1)
        for left in range(settings.tries, 0, -1):
            if budget.over():
                break
            before, attempt = farm.layout(), budget.part(1 / left)
            rows = pick(farm.rng, (1, -1)) * (1 + int(farm.rng.integers(pick(farm.rng, reaches))))
            farm.load(farm.rows.select(before + as_layout([(0, rows)])))
            cooling = attempt.part(1 - self._settings.seam_share)
            self.cool(cooling, farm.rows, settings.heat, tidy=False)
            self._take_the_best_of(before, farm.rows, attempt.part())

    def cool(self, budget: Budget, strip: Rows, heat: float, *, tidy: bool = True) -> None:
        """Cools the strip from `heat` to a local optimum as the budget runs out.

        Tidying drops idle turbines and fills gaps, which takes a look at every cell.
        """
        farm, settings = self._farm, self._settings
        cold, cooling = min(settings.cold, heat / 2), 1 - settings.quench_share
        slice_share = min(farm.slice_seconds / budget.seconds, 1 / _LEAST_SLICES)
        steps = _LEAST_STEPS
        while (progress := budget.progress()) < 1:
            if progress < cooling:
                now = heat * (cold / heat) ** (progress / cooling)
            else:
                left = (1 - progress) / settings.quench_share
                now = cold * max(0, (left - _FROZEN_SHARE) / (1 - _FROZEN_SHARE))
            self._run_slice(strip, steps, now, exact=progress >= cooling)
            spent = max(budget.progress() - progress, slice_share / 2)
            steps = min(max(round(steps * slice_share / spent), _LEAST_STEPS), _MOST_STEPS)
        if budget.stop.is_set():
            raise StoppedWhileHotError
        if tidy:
            farm.prune(farm.grid.max_count)
            fill(farm, budget.overtime(), strip)

    def _run_slice(self, strip: Rows, steps: int, heat: float, *, exact: bool) -> None:
        farm, settings = self._farm, self._settings
        conditions = AnnealSlice(
            exact, heat * farm.grid.unit, self._reluctance, settings.price_rate, settings.slack
        )
        # Once frozen, any turbine that gains is welcome, and the price is kept for later tasks.
        proposals, price = (self._proposals, self.price) if heat else (self._quench_proposals, 0.0)
        price = farm.anneal(strip, steps, proposals, conditions, price)
        self.price = price if heat else self.price

    def _take_the_best_of(self, other: Layout, strip: Rows, budget: Budget) -> None:
        """Leaves the best of the farm's layout, the other one, and their healed splice."""
        farm, settings = self._farm, self._settings
        own = farm.power(), farm.layout()
        farm.load(other)
        worse, best = sorted([own, (farm.power(), other)], key=lambda scored: scored[0])
        farm.load(best[1])
        seams = splice(farm, worse[1], strip, self.price, settings.seam_cost)
        for done, row in enumerate(seams):
            seam = rows_around(farm, row - settings.seam_rows, row + settings.seam_rows)
            self.cool(budget.part(1 / (len(seams) - done)), seam, settings.seam_heat)
        fill(farm, budget.overtime(), farm.rows)
        if farm.power() < best[0]:
            farm.load(best[1])
