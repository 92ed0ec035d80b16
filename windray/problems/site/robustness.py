"""How much of a layout's gain is left under other wake models, and in slightly other wind."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from windray.core.arrays import Points
from windray.core.hardware import usable_cores
from windray.problems.site.energy import Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.plain_layouts import spread_out
from windray.problems.site.wake import MODELS, Wake

MOST_COMPARED = 250  # turbines, unless a baseline is named; the time goes by their square
CLOSE = 3  # diameters, within which no wake model here holds
_TURNS = (-5.0, -2.5, 0.0, 2.5, 5.0)  # the halves also fall between directions one degree apart


class Baseline(NamedTuple):
    name: str
    layout: Points


class Turn(NamedTuple):
    degrees: float
    energy: float  # MWh
    gain: float  # over the baseline under the same rose, as a share of that
    surviving: float | None  # the share of the unturned gain, if there was any


def baseline_for(site: SiteProblem, layout: Points) -> Baseline | None:
    """The named one, the input's own layout, or turbines spread out regardless of the wind."""
    if site.baseline is not None:
        return Baseline("the named baseline", site.baseline)
    own = site.layout
    if own is not None and len(own) == len(layout) and not np.array_equal(own, layout):
        return Baseline("the input's own layout", own)
    if not (site.region and len(layout)):
        return None
    plain = spread_out(site.region, len(layout), site.existing)
    return Baseline("as many turbines spread out with no regard to the wind", plain)


def is_compared(site: SiteProblem, layout: Points) -> bool:
    turbines = len(layout) + len(site.existing) + len(site.physics.neighbour_points)
    return site.baseline is not None or turbines <= MOST_COMPARED


def under_every_model(
    site: SiteProblem, layout: Points, baseline: Baseline | None
) -> list[dict[str, Any]]:
    """The site's own model comes first. Gains are None where there is no baseline."""
    own, climates = site.physics.wake, (site.physics.climate, site.physics.climate.unseen())
    wakes = [own, *(Wake(name) for name in MODELS if name != own.name)]
    cases = [replace(site.physics.under(wake), climate=each) for wake in wakes for each in climates]
    ours = _energies(site, cases, layout)
    plain = _energies(site, cases, baseline.layout) if baseline else [0.0] * len(cases)
    gains = [a / b - 1 if b else None for a, b in zip(ours, plain, strict=True)]
    return [
        {"model": wake.name, "wake": str(wake), "aep_mwh": ours[2 * i], "gain": gains[2 * i]}
        | {"unseen_aep_mwh": ours[2 * i + 1], "unseen_gain": gains[2 * i + 1]}
        for i, wake in enumerate(wakes)
    ]


def under_turned_roses(site: SiteProblem, layout: Points, baseline: Baseline) -> list[Turn]:
    cases = [replace(site.physics, climate=site.physics.climate.turned(each)) for each in _TURNS]
    ours, plain = (_energies(site, cases, each) for each in (layout, baseline.layout))
    unturned = ours[_TURNS.index(0)] - plain[_TURNS.index(0)]
    return [
        Turn(degrees, a, a / b - 1, (a - b) / unturned if unturned > 0 else None)
        for degrees, a, b in zip(_TURNS, ours, plain, strict=True)
    ]


def crowded(site: SiteProblem, layout: Points) -> int:
    """How many of the layout's turbines stand too close to any other."""
    others = np.vstack([layout, site.existing, site.physics.neighbour_points])
    apart = np.linalg.norm(layout[:, None] - others, axis=2) / site.physics.turbine.diameter
    return int(((apart < CLOSE * (1 - 1e-6)).sum(axis=1) > 1).sum())


def _energies(site: SiteProblem, cases: list[Physics], layout: Points) -> list[float]:
    with ThreadPoolExecutor(usable_cores()) as pool:
        return list(pool.map(lambda each: replace(site, physics=each).aep(layout), cases))
