"""How much of a layout's gain is left when the wind comes from slightly other directions."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Points
from windray.problems.site.model import SiteProblem

_TURNS = (-5.0, -2.5, 0.0, 2.5, 5.0)  # the halves also fall between directions one degree apart


class Turn(NamedTuple):
    degrees: float
    energy: float  # MWh
    gain: float  # over the baseline under the same rose, as a share of that
    surviving: float | None  # the share of the unturned gain, if there was any


def under_turned_roses(site: SiteProblem, layout: Points) -> list[Turn]:
    """The baseline is the input's own layout, or else turbines spread out regardless of wind."""
    own = site.layout
    baseline, energies = (
        own if own is not None and len(own) == len(layout) else _spread_out(site),
        {},
    )
    for degrees in _TURNS:
        physics = replace(site.physics, climate=site.physics.climate.turned(degrees))
        energies[degrees] = [
            replace(site, physics=physics).power(each) for each in (layout, baseline)
        ]
    unturned = energies[0][0] - energies[0][1]
    return [
        Turn(degrees, ours, ours / plain - 1, (ours - plain) / unturned if unturned > 0 else None)
        for degrees, (ours, plain) in energies.items()
    ]


def _spread_out(site: SiteProblem) -> Points:
    """Each turbine goes as far from all earlier ones as it can."""
    assert site.region
    assert site.count
    spots, chosen = site.region.middle + site.region.ground(1.0).spots, list(site.existing)
    room = np.full(len(spots), np.inf)
    for i in range(len(site.existing) + site.count):
        if i == len(chosen):
            chosen.append(spots[room.argmax()])
        room = np.minimum(room, np.hypot(*(spots - chosen[i]).T))
    return np.array(chosen[len(site.existing) :])
