"""Beam search: over crystals for the whole grid, or turbine by turbine through narrow strips."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from windray.core.arrays import Layout
from windray.core.settings import AlgorithmSettings, BeamSettings
from windray.devices.cpu.host import crystal
from windray.devices.farm import BeamPass, Farm, Rows
from windray.search.grid.anneal import Annealer
from windray.search.grid.greedy import exchange
from windray.search.grid.strips import random_strip, rows_around
from windray.search.sampling import pick
from windray.search.task import Budget, Task

_SPLICING_SHARE = 0.1  # of the time left, after which further donors are left out


class _Member(NamedTuple):
    layout: Layout
    price: float


def search(farm: Farm, task: Task, budget: Budget, settings: AlgorithmSettings) -> float:
    beam = settings.beam
    if task.heat is not None:
        return _crystallise(farm, task, task.heat, budget, settings)
    if not task.starts:
        _build(farm, budget, beam)
    while not budget.over():
        _sweep(farm, random_strip(farm, beam.strip_rows), beam, 0.0)
    exchange(farm, budget, settings.greedy)
    return task.price


def _crystallise(
    farm: Farm, task: Task, heat: float, budget: Budget, settings: AlgorithmSettings
) -> float:
    """Anneals a narrowing beam of crystals for ever longer, and splices those that are left.

    The result may be worse than the start. It is meant as a parent for the long anneal.
    """
    annealer, own = Annealer(farm, settings.anneal, task.price), settings.crystals
    annealer.absorb(budget.part(_SPLICING_SHARE), task.starts[1:])
    guide = farm.layout()
    # Drawn only as they are reached, since that can take longer than a short task has.
    drawn = (crystal(farm.grid, guide, own, farm.seed()) for _ in range(own.widths[0]))
    fresh = (_Member(each, task.price) for each in drawn if len(each))
    beam: list[_Member] = []
    for depth, width in enumerate(own.widths):
        stage = budget.part(1 / (len(own.widths) + 1 - depth))
        beam = _anneal_and_rank(farm, annealer, beam if depth else fresh, width, stage, heat)
    if beam:
        farm.load(beam[0].layout)
        annealer.price = beam[0].price
        annealer.absorb(budget.part(_SPLICING_SHARE), [each.layout for each in beam[1:]])
        annealer.cool(budget.part(), farm.rows, own.healing * heat)
    return annealer.price


def _anneal_and_rank(
    farm: Farm, annealer: Annealer, beam: Iterable[_Member], width: int, budget: Budget, heat: float
) -> list[_Member]:
    """Best first. Members for which there was no time are dropped."""
    scored: list[tuple[float, _Member]] = []
    for member in islice(beam, width):
        farm.load(member.layout)
        farm.prune(farm.grid.max_count)
        annealer.price = member.price
        annealer.cool(budget.part(1 / (width - len(scored))), farm.rows, heat, tidy=False)
        scored.append((farm.power(), _Member(farm.layout(), annealer.price)))
        if budget.over():
            break
    return [member for _, member in sorted(scored, key=lambda each: -each[0])]


def _build(farm: Farm, budget: Budget, settings: BeamSettings) -> None:
    """The price falls from pass to pass, so that the first strips do not use up the cap."""
    height = max(settings.strip_rows)
    for price in settings.prices:
        for begin in range(0, farm.grid.height, height):
            if budget.over():
                return
            _sweep(farm, rows_around(farm, begin, begin + height), settings, price)


def _sweep(farm: Farm, strip: Rows, settings: BeamSettings, price: float) -> None:
    stride, toll = pick(farm.rng, settings.strides), pick(farm.rng, settings.tolls)
    farm.beam(strip, BeamPass(settings.width, stride, price * farm.grid.unit, toll))
