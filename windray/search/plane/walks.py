"""Each algorithm as a walk from one settled layout to the next, which goes on until it is left."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from windray.devices.field import NO_PLACE, Rated
from windray.plane import Plane
from windray.search.plane.workshop import Workshop, without
from windray.search.strips import pick
from windray.search.task import Budget

Walk: TypeAlias = Callable[[Workshop, Rated, Budget], Iterator[Rated]]

_ANNEALING_SHARE = 0.25
_FIRST_ANNEAL_SECONDS, _ANNEAL_GROWTH = 1e-5, 4  # the first is for each pair of turbines


def anneal(workshop: Workshop, best: Rated, budget: Budget) -> Iterator[Rated]:
    """Reheats the best so far, for longer each time: a small problem is solved early, and a large
    one still gets most of the time in one piece."""
    settings, roughness = workshop.settings, workshop.roughness(best.layouts[0])
    share = _FIRST_ANNEAL_SECONDS * workshop.count**2 / budget.seconds
    while True:
        hot = pick(workshop.rng, settings.heats)
        part = budget.part(share if share < 1 / 2 else 1)
        found = workshop.cool(best.layouts[0], hot * roughness, settings.cold * roughness, part)
        yield found
        best, share = best.joined(found).best(), share * _ANNEAL_GROWTH


def anneal_and_rebuild(workshop: Workshop, best: Rated, budget: Budget) -> Iterator[Rated]:
    """For lattices, whose nearly equal columns freeze long before any heat tells them apart."""
    yield (
        best := best_of(anneal(workshop, best, part := budget.part(_ANNEALING_SHARE)), best, part)
    )
    yield from greedy(workshop, best, budget)


def hop(workshop: Workshop, now: Rated, budget: Budget) -> Iterator[Rated]:
    """Annealing for discs, which jam: shakes them all, and accepts or refuses how they settle."""
    rng, settings = workshop.rng, workshop.settings
    while True:
        layouts = workshop.replicas(now.layouts[0])
        layouts += rng.normal(0, pick(rng, settings.shakes) * workshop.pitch, layouts.shape)
        yield (found := workshop.settle(layouts, budget).best())
        if found.top > now.top * (1 + rng.exponential(settings.tolerance)):
            now = found


def greedy(workshop: Workshop, best: Rated, budget: Budget) -> Iterator[Rated]:
    """Ruin and recreate: takes a few turbines out, and gives each in turn the best place."""
    while True:
        layout = best.layouts[0]
        ruins = [without(layout, workshop.some_slots(layout)) for _ in range(workshop.field.width)]
        yield (found := _settled(workshop, workshop.mend(np.array(ruins)), best, budget))
        best = found.joined(best).best()


def beam(workshop: Workshop, best: Rated, budget: Budget) -> Iterator[Rated]:
    """As `greedy`, but it carries the best few ways of placing the turbines so far."""
    width = max(workshop.settings.beam_width, workshop.field.width)
    while True:
        slots = workshop.some_slots(best.layouts[0])
        members = without(best.layouts[0], slots)[None]
        for slot in slots:
            values, places = workshop.field.scout(members, workshop.effort._replace(slot=slot))
            chosen = np.argsort(-values, axis=None)[:width]
            parent, window = np.unravel_index(chosen[values.flat[chosen] > NO_PLACE], values.shape)
            if not len(parent) or budget.over():
                break
            members = members[parent]
            members[:, slot] = places[parent, window]
        finalists = workshop.field.rate(members).best(workshop.field.width)
        yield (found := _settled(workshop, finalists, best, budget))
        best = found.joined(best).best()


def tabu(workshop: Workshop, now: Rated, budget: Budget) -> Iterator[Rated]:
    """Makes the best of a few moves to another place, even at a loss. A turbine that has moved
    stays, unless moving it sets a record."""
    settings, record = workshop.settings, now.top
    moved: deque[int] = deque(maxlen=min(settings.tabu_tenure, workshop.count - 1))
    while True:
        layout, moves = now.layouts[0], []
        for slot in workshop.rng.permutation(workshop.count)[: settings.tabu_moves].tolist():
            effort = workshop.effort._replace(slot=slot)
            (values,), (places,) = workshop.field.scout(without(layout, slot)[None], effort)
            values[np.hypot(*(places - layout[slot]).T) < workshop.pitch / 2] = NO_PLACE
            if values.max() > NO_PLACE:
                layouts = workshop.replicas(layout)
                ranked = np.argsort(-values)[: np.count_nonzero(values > NO_PLACE)]
                layouts[:, slot] = places[np.resize(ranked, len(layouts))]
                found = workshop.settle(layouts, budget).best()
                moves += [(found, slot)] * (slot not in moved or found.top > record)
        if moves:
            now, slot = max(moves, key=lambda move: move[0].top)
            moved.append(slot)
            record = max(record, now.top)
        yield now


def best_of(walk: Iterator[Rated], best: Rated, budget: Budget) -> Rated:
    while not budget.over():
        best = best.joined(next(walk)).best()
    return best


def _settled(workshop: Workshop, rebuilt: Rated, otherwise: Rated, budget: Budget) -> Rated:
    whole = rebuilt.whole()
    return workshop.settle(whole.layouts, budget).best() if len(whole.values) else otherwise


def walk_for(plane: Plane, algorithm: str) -> Walk:
    heated = hop if plane.is_packing else anneal_and_rebuild if plane.is_discrete else anneal
    return {"anneal": heated, "greedy": greedy, "beam": beam, "tabu": tabu}[algorithm]
