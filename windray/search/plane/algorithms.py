"""Each algorithm as a walk from one settled layout to the next, which goes on until it is left."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from windray.core.plane import Plane
from windray.devices.plane import NO_PLACE, Population
from windray.search.plane.operators import Operators, without
from windray.search.sampling import pick
from windray.search.task import Budget

Walk: TypeAlias = Callable[[Operators, Population, Budget], Iterator[Population]]

_ANNEALING_SHARE = 0.25
_FIRST_ANNEAL_SECONDS, _ANNEAL_GROWTH = 1e-5, 4  # the first is for each pair of turbines


def anneal(operators: Operators, best: Population, budget: Budget) -> Iterator[Population]:
    """Reheats the best so far, for longer each time: a small problem is solved early, and a large
    one still gets most of the time in one piece."""
    settings, roughness = operators.settings, operators.roughness(best.layouts[0])
    share = _FIRST_ANNEAL_SECONDS * operators.count**2 / budget.seconds
    while True:
        hot = pick(operators.rng, settings.heats)
        part = budget.part(share if share < 1 / 2 else 1)
        found = operators.cool(best.layouts[0], hot * roughness, settings.cold * roughness, part)
        yield found
        best, share = best.joined(found).best(), share * _ANNEAL_GROWTH


def anneal_and_rebuild(
    operators: Operators, best: Population, budget: Budget
) -> Iterator[Population]:
    """For lattices, whose nearly equal columns freeze long before any heat tells them apart."""
    yield (
        best := best_of(anneal(operators, best, part := budget.part(_ANNEALING_SHARE)), best, part)
    )
    yield from greedy(operators, best, budget)


def hop(operators: Operators, now: Population, budget: Budget) -> Iterator[Population]:
    """Annealing for discs, which jam: shakes them all, and accepts or refuses how they settle."""
    rng, settings = operators.rng, operators.settings
    while True:
        layouts = operators.replicas(now.layouts[0])
        layouts += rng.normal(0, pick(rng, settings.shakes) * operators.pitch, layouts.shape)
        yield (found := operators.settle(layouts, budget).best())
        if found.top > now.top * (1 + rng.exponential(settings.tolerance)):
            now = found


def greedy(operators: Operators, best: Population, budget: Budget) -> Iterator[Population]:
    """Ruin and recreate: takes a few turbines out, and gives each in turn the best place."""
    while True:
        layout = best.layouts[0]
        ruins = [
            without(layout, operators.some_slots(layout)) for _ in range(operators.kernels.width)
        ]
        yield (found := _settled(operators, operators.repair(np.array(ruins)), best, budget))
        best = found.joined(best).best()


def beam(operators: Operators, best: Population, budget: Budget) -> Iterator[Population]:
    """As `greedy`, but it carries the best few ways of placing the turbines so far."""
    width = max(operators.settings.beam_width, operators.kernels.width)
    while True:
        slots = operators.some_slots(best.layouts[0])
        members = without(best.layouts[0], slots)[None]
        for slot in slots:
            values, places = operators.kernels.propose(
                members, operators.batch_settings._replace(slot=slot)
            )
            chosen = np.argsort(-values, axis=None)[:width]
            parent, window = np.unravel_index(chosen[values.flat[chosen] > NO_PLACE], values.shape)
            if not len(parent) or budget.over():
                break
            members = members[parent]
            members[:, slot] = places[parent, window]
        finalists = operators.kernels.evaluate(members).best(operators.kernels.width)
        yield (found := _settled(operators, finalists, best, budget))
        best = found.joined(best).best()


def tabu(operators: Operators, now: Population, budget: Budget) -> Iterator[Population]:
    """Makes the best of a few moves to another place, even at a loss. A turbine that has moved
    stays, unless moving it sets a record."""
    settings, record = operators.settings, now.top
    moved: deque[int] = deque(maxlen=min(settings.tabu_tenure, operators.count - 1))
    while True:
        layout, moves = now.layouts[0], []
        for slot in operators.rng.permutation(operators.count)[: settings.tabu_moves].tolist():
            batch_settings = operators.batch_settings._replace(slot=slot)
            (values,), (places,) = operators.kernels.propose(
                without(layout, slot)[None], batch_settings
            )
            values[np.hypot(*(places - layout[slot]).T) < operators.pitch / 2] = NO_PLACE
            if values.max() > NO_PLACE:
                layouts = operators.replicas(layout)
                ranked = np.argsort(-values)[: np.count_nonzero(values > NO_PLACE)]
                layouts[:, slot] = places[np.resize(ranked, len(layouts))]
                found = operators.settle(layouts, budget).best()
                moves += [(found, slot)] * (slot not in moved or found.top > record)
        if moves:
            now, slot = max(moves, key=lambda move: move[0].top)
            moved.append(slot)
            record = max(record, now.top)
        yield now


def best_of(walk: Iterator[Population], best: Population, budget: Budget) -> Population:
    while not budget.over():
        best = best.joined(next(walk)).best()
    return best


def _settled(
    operators: Operators, rebuilt: Population, otherwise: Population, budget: Budget
) -> Population:
    whole = rebuilt.whole()
    return operators.settle(whole.layouts, budget).best() if len(whole.values) else otherwise


def walk_for(plane: Plane, algorithm: str) -> Walk:
    heated = hop if plane.is_packing else anneal_and_rebuild if plane.is_discrete else anneal
    return {"anneal": heated, "greedy": greedy, "beam": beam, "tabu": tabu}[algorithm]
