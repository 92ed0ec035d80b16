"""The wind at the user's points, as CSV files; docs/terrain.md lists their columns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.climate import Climate, TimeSeries, Weibull
from windray.core.plane import MAX_TURBINES
from windray.core.turbine import Turbine
from windray.flow.terrain.field import STREAMWISE_SHARE, WindField
from windray.flow.terrain.mesh import Terrain
from windray.flow.terrain.solver import ROOT_CMU
from windray.flow.terrain.transfer import LocalClimates, Mast, Transfer
from windray.problems.site.model import SiteProblem


def by_direction(
    fields: Sequence[WindField], mast: Mast, points: Points, heights: Floats
) -> dict[str, str]:
    winds, factors = [], []
    for field in fields:
        wind, at_mast = field.at(points, heights), field.at(mast.place[None], mast.height)
        place = {
            "direction": field.mesh.direction,
            "x": points[:, 0],
            "y": points[:, 1],
            "height": heights,
        }
        angles = {"turning": wind.turning, "inflow_angle": wind.inflow_angle}
        winds.append(
            place
            | {"speed_ratio": wind.speed / at_mast.speed, **angles, "turbulence": wind.turbulence}
        )
        flat = field.inflow(heights), math.sqrt(STREAMWISE_SHARE / ROOT_CMU)
        factors.append(
            place
            | {"speed_factor": wind.speed / flat[0], "deviation_factor": wind.deviation / flat[1]}
        )
    return {"points.csv": _csv(winds), "design_factors.csv": _csv(factors)}


def over_all_directions(
    transfer: Transfer,
    site: SiteProblem,
    mast: Mast,
    terrain: Terrain,
    points: Points,
    heights: Floats,
) -> dict[str, str]:
    local, turbine = transfer.climates(points, heights), site.physics.turbine
    place = {"x": points[:, 0], "y": points[:, 1], "height": heights}

    def figures(climates: LocalClimates) -> dict[str, Floats]:
        scales, shapes = climates.weibull()
        found = {"mean_speed": climates.means, "weibull_a": scales, "weibull_k": shapes}
        found["power_density"] = turbine.air_density / 2 * climates.cubes
        return found | {"inflow_angle": climates.inflow_angles, "turbulence": climates.turbulence}

    sectors = {key: each[:, None] for key, each in place.items()} | {
        "sector": local.sectors,
        "frequency": local.shares,
    }
    overall = (
        place
        | {"ground": terrain.elevation.at(points)}
        | {key: each[:, 0] for key, each in figures(local.overall()).items()}
    )
    overall |= {"gross_mwh": _gross(local, site), "net_mwh": np.full(len(points), np.nan)}
    at_hub = np.flatnonzero(np.abs(heights - turbine.hub_height) <= 0.5)
    if 0 < len(at_hub) <= MAX_TURBINES:
        # A point at an existing turbine is that turbine.
        apart = np.linalg.norm(points[at_hub, None] - site.existing, axis=2).min(axis=0)
        _, gross, net = replace(site, existing=site.existing[apart > 0.5]).energy(points[at_hub])
        overall["net_mwh"][at_hub] = (
            overall["gross_mwh"][at_hub] * (net.sum(axis=0) / gross.sum(axis=0))[: len(at_hub)]
        )
    files = {"climates.csv": _csv([overall]), "sectors.csv": _csv([sectors | figures(local)])}
    if records := mast.climate.records:
        files["times.csv"] = _by_time(transfer, records, turbine, points, heights)
    return files


def _gross(local: LocalClimates, site: SiteProblem) -> Floats:
    nodes = np.stack([local.shares, *local.weibull()], axis=1)
    climates = (Climate(Weibull(local.sectors, each[None, None])) for each in nodes)
    return np.array(
        [replace(site.physics, climate=each).gross(np.zeros((1, 2)))[0] for each in climates]
    )


def _by_time(
    transfer: Transfer, records: TimeSeries, turbine: Turbine, points: Points, heights: Floats
) -> str:
    """Records count by whole degrees and tenths of m/s, so that each point costs little."""
    ratios = transfer.ratios(points, heights, np.arange(360.0))
    cases = np.rint(np.nan_to_num(records.directions)).astype(int) % 360 + 360 * np.rint(
        10 * records.speeds
    ).astype(int)
    parts = []
    for period, values in (("month", records.months), ("hour", records.hours)):
        for number in np.unique(values).tolist():
            own, counts = np.unique(cases[values == number], return_counts=True)
            means = np.array(
                [
                    [
                        each @ counts / counts.sum()
                        for each in (speeds, speeds**3, turbine.power(speeds))
                    ]
                    for speeds in (ratio[own % 360] * (own // 360 / 10) for ratio in ratios)
                ]
            )
            when = {"period": np.array(period), "number": number, "records": counts.sum()}
            wind = {
                "mean_speed": means[:, 0],
                "power_density": turbine.air_density / 2 * means[:, 1],
                "gross_kw": means[:, 2],
            }
            parts.append({"x": points[:, 0], "y": points[:, 1], "height": heights} | when | wind)
    return _csv(parts)


def _csv(parts: Sequence[Mapping[str, Any]]) -> str:
    """Each part's columns are broadcast against each other."""
    lines = [",".join(parts[0])]
    for part in parts:
        columns = [each.ravel().tolist() for each in np.broadcast_arrays(*part.values())]
        lines += [",".join(map(_cell, part, row)) for row in zip(*columns, strict=True)]
    return "\n".join(lines) + "\n"


def _cell(title: str, value: float | str) -> str:
    if isinstance(value, str) or math.isnan(value):
        return value if isinstance(value, str) else ""
    return f"{value:.12g}" if title in ("x", "y", "records") else f"{value:.6g}"
