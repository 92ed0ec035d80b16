"""The picture of a layout's wakes in the main direction, and of each turbine's turbulence."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windray.core.arrays import Points
from windray.core.geometry.region import rings_of
from windray.problems.drawing import FIXED_COLOUR, LOSS_COLOUR, draw_region
from windray.problems.input import Illustration
from windray.problems.site.energy import Physics
from windray.problems.site.figures import turbulence
from windray.problems.site.model import SiteProblem
from windray.problems.site.robustness import CLOSE, crowded
from windray.problems.site.surrogate import typical_speed

_PROBES, _PAIRS = 90_000, 2e7  # at most, and of a probe and a turbine
_MAIN_WIDTH = 15  # degrees each way, over which energy counts towards the main direction


def wakes_and_turbulence(site: SiteProblem, layout: Points) -> Illustration:
    assert site.region
    physics, points = site.physics, np.vstack([layout, site.existing])
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    direction, speed = _main_direction(physics, points), round(typical_speed(physics, points[:200]))
    _draw_wakes(left, site, points, direction, speed)
    draw_region(right, site.region)
    means = 100 * turbulence(site, layout)[0]
    size = min(60, 9000 / len(points))
    dots = right.scatter(*points.T, size, means, cmap="Purples", edgecolors="black", linewidths=0.5)
    figure.colorbar(
        dots, ax=right, label="mean turbulence intensity, %", location="bottom", shrink=0.7
    )
    right.set_title(f"turbulence, over an ambient {physics.ambient_turbulence}", fontsize=10)
    for axes in (left, right):
        axes.tick_params(labelsize=8)
    return Illustration(
        "Wakes and turbulence",
        "The map is for the direction that brings the most energy, and a speed at which wakes cost "
        "most. A turbine's turbulence is the mean while it runs, with what wakes add by Niayifar's "
        f"model. {crowded(site, layout)} of the new turbines stand within {CLOSE}D of another.",
        figure,
    )


def _main_direction(physics: Physics, points: Points) -> float:
    directions, gross, _ = replace(physics, neighbours=()).energy(points[:1])
    apart = np.abs((directions[:, None] - directions + 180) % 360 - 180)
    return float(directions[((_MAIN_WIDTH + 1 - apart).clip(min=0) @ gross[:, 0]).argmax()])


def _draw_wakes(
    axes: Axes, site: SiteProblem, points: Points, direction: float, speed: float
) -> None:
    assert site.region
    physics, others = site.physics, site.physics.neighbour_points
    own = np.vstack([points, site.region.corners])
    span = float(np.ptp(own, axis=0).max())
    shown = np.vstack([own, others[np.abs(others - own.mean(axis=0)).max(axis=1) < 1.5 * span]])
    low, high = shown.min(axis=0) - span / 10, shown.max(axis=0) + span / 10
    step = math.sqrt(np.prod(high - low) / min(_PROBES, _PAIRS / (len(points) + len(others))))
    xs, ys = (np.arange(*ends, step) for ends in zip(low, high, strict=True))
    probes = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    shear = np.broadcast_to(physics.shear(len(points)), len(points) + len(others))
    free = speed * np.append(shear, np.ones(len(probes)))[None, :, None]
    speeds = physics.waked(points, np.array([direction]), free, probes)[0][0, -len(probes) :]
    image = axes.pcolormesh(
        xs, ys, speeds.reshape(len(ys), -1), cmap="Blues_r", vmin=0.6 * speed, vmax=speed
    )
    for ring in rings_of(site.region.shape):
        axes.plot(*ring.T, color="black", linewidth=0.6)
    axes.plot(*points.T, ".", color=LOSS_COLOUR, markersize=4)
    axes.plot(*others.T, "^", color=FIXED_COLOUR, markersize=3)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=5)
    axes.set_title(f"{speed:g} m/s from {direction:g}\N{DEGREE SIGN} ({physics.wake})", fontsize=10)
    axes.figure.colorbar(
        image,
        ax=axes,
        label="speed at hub height, m/s",
        location="bottom",
        shrink=0.7,
        extend="min",
    )
