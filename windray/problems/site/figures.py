"""A layout's figures as plain data: what result.json, `evaluate` and the library give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.raster import Raster
from windray.core.turbine import Turbine
from windray.problems.site.energy import HOURS
from windray.problems.site.model import SiteProblem
from windray.problems.site.robustness import baseline_for, crowded, is_compared, under_every_model

_FULL_ROSE_TURBINES = 200  # the turbulence of a larger farm is taken from fewer directions
_FEWEST_DIRECTIONS = 36


def summary(site: SiteProblem, layout: Points, net: float) -> dict[str, Any]:
    points = np.vstack([layout, site.existing])
    figures = _figures(site.physics.turbine, site.physics.gross(points).sum(), net, len(points))
    counts = {"count": len(layout), "existing": len(site.existing), "feasible": True}
    wake = {"wake": str(site.physics.wake), "within_3d": crowded(site, layout)}
    costs = site.costs(layout, net)
    objective = site.economy.merit(net, costs) if site.economy and costs else net
    facts = {"objective": objective, **figures, **counts, **wake, **costs}
    if site.pattern and (lattice := site.lattice_of(layout)):
        lines = slice(2 if site.pattern.kind == "grid" else 1)
        facts["pattern"] = {
            "kind": site.pattern.kind,
            "bearings": lattice.bearings[lines].tolist(),
            "gaps": lattice.gaps[lines].tolist(),
            "spacings": np.hypot(*lattice.basis.T).tolist() if site.pattern.kind == "grid" else [],
            "on_edge": int(site.on_free_edge(layout).sum()),
        }
    return facts


def details(site: SiteProblem, layout: Points, names: Sequence[str]) -> dict[str, Any]:
    """The summary, and then figures by turbine, direction, neighbour and wake model."""
    points, turbine = np.vstack([layout, site.existing]), site.physics.turbine
    directions, *everyone = site.physics.energy(points)
    gross, net = (each[:, : len(points)] for each in everyone)
    means, worsts = turbulence(site, layout)
    facts = summary(site, layout, float(net.sum()))
    facts["turbines"] = [
        {"name": names[i], "x": x, "y": y, "existing": i >= len(layout)}
        | _figures(turbine, gross[:, i].sum(), net[:, i].sum(), 1)
        | {"turbulence": float(means[i]), "worst_turbulence": float(worsts[i])}
        for i, (x, y) in enumerate(points.tolist())
    ]
    if site.collection and len(layout):
        facts["cables"] = [list(each[:3]) for each in site.collection.network(layout).cables]
    if site.economy and isinstance(site.economy.depth, Raster):
        for each, depth in zip(
            facts["turbines"], site.economy.depths(points).tolist(), strict=True
        ):
            each["depth"] = depth
    facts["directions"] = [
        {"direction": direction} | _figures(turbine, gross[i].sum(), net[i].sum(), len(points))
        for i, direction in enumerate(directions.tolist())
    ]
    facts["neighbours"] = neighbours(site, layout)
    compared = is_compared(site, layout)
    baseline = baseline_for(site, layout) if compared else None
    facts["baseline"] = baseline and baseline.name
    facts["models"] = under_every_model(site, layout, baseline) if compared else []
    return facts


def turbulence(site: SiteProblem, layout: Points) -> tuple[Floats, Floats]:
    """Of the new and existing turbines; see `Physics.turbulence`."""
    physics, points = site.physics, np.vstack([layout, site.existing])
    share = (_FULL_ROSE_TURBINES / (len(points) + len(physics.neighbour_points))) ** 2
    if (directions := physics.climate.directions) and share < 1:
        least = max(_FEWEST_DIRECTIONS, len(physics.climate.distribution.sectors))
        fewer = min(max(round(share * directions), least), directions)
        physics = replace(physics, climate=replace(physics.climate, directions=fewer))
    means, worsts = physics.turbulence(points)
    return means[: len(points)], worsts[: len(points)]


def neighbours(site: SiteProblem, layout: Points) -> list[dict[str, Any]]:
    """Each one's energy, what the new turbines take from it, and what it takes from the site."""
    physics, found = site.physics, []
    if not physics.neighbours:
        return []
    points = np.vstack([layout, site.existing])
    gross, net = (each.sum(axis=0) for each in physics.energy(points)[1:])
    before = np.append(np.zeros(len(layout)), physics.energy(site.existing).net.sum(axis=0))
    first = len(points)
    for each in physics.neighbours:
        own = slice(first, first := first + len(each.points))
        others = tuple(other for other in physics.neighbours if other is not each)
        without = replace(site, physics=replace(physics, neighbours=others)).energy(layout).net
        found.append(
            {"name": each.name, "count": len(each.points)}
            | _figures(each.turbine, gross[own].sum(), net[own].sum(), len(each.points))
            | {"lost_to_site_mwh": float((before - net)[own].sum())}
            | {"taken_from_site_mwh": float(without.sum() - net[: len(points)].sum())}
        )
    return found


def _figures(turbine: Turbine, gross: float, net: float, count: int) -> dict[str, float]:
    return {
        "aep_mwh": float(net),
        "gross_mwh": float(gross),
        "wake_loss": float(1 - net / gross) if gross else 0.0,
        "capacity_factor": float(net / (count * turbine.power.peak * HOURS / 1000)),
    }
