"""Pictures of the flow over a site."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windray.core.arrays import Floats, Points
from windray.core.climate import nearness
from windray.core.geometry.region import rings_of
from windray.core.raster import nodes_over
from windray.flow.terrain.field import WindField
from windray.flow.terrain.mesh import Terrain, axes_of
from windray.flow.terrain.transfer import Mast
from windray.problems.drawing import LOSS_COLOUR
from windray.problems.input import Illustration

if TYPE_CHECKING:
    from windray.problems.site.terrain.study import FlowStudy

_MOST_PROFILES = 12


def illustrations(study: "FlowStudy", turbines: Points) -> list[Illustration]:
    field, mast = _main_field(study), study.given.mast
    places = (
        turbines if len(turbines) or not study.probes else np.unique(study.probes.points, axis=0)
    )
    corners = study.terrain.corners
    nodes = nodes_over(np.array([corners.min(axis=0), corners.max(axis=0)]), 60, 60).reshape(-1, 2)
    nodes = study.site.region.spots if study.site.region else nodes
    through = nodes[study.terrain.elevation.at(nodes).argmax()]
    source = f"{field.mesh.direction:g}\N{DEGREE SIGN}"
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(2.6, 1))
    _draw_section(left, study.terrain, field, mast, through)
    _draw_profiles(right, study, field, places)
    shown = (
        "The mean speed over all directions"
        if study.is_complete
        else f"The speed from {source}, over the mast's,"
    )
    return [
        Illustration(
            "The wind over the terrain",
            f"{shown} at hub height. The lines are contours of the ground, and the dashes mark the "
            "section below.",
            _map(study, field, places, through),
        ),
        Illustration(
            "A section and profiles",
            f"For wind from {source}, through the highest ground. Speeds are over the mast's. A "
            "red line encloses air that flows back.",
            figure,
        ),
    ]


def _main_field(study: "FlowStudy") -> WindField:
    physics = replace(study.site.physics, neighbours=())
    directions, gross, _ = physics.energy(np.zeros((1, 2)))
    return study.fields[
        int((gross[:, 0] @ nearness(directions, np.array(study.directions))).argmax())
    ]


def _map(study: "FlowStudy", field: WindField, places: Points, through: Floats) -> Figure:
    terrain, mast, hub = study.terrain, study.given.mast, study.site.physics.turbine.hub_height
    box = np.array(
        [terrain.corners.min(axis=0), terrain.corners.max(axis=0)]
    ) + terrain.size / 25 * np.array([[-1], [1]])
    nodes = nodes_over(box, 110, 110)
    points, (xs, ys) = nodes.reshape(-1, 2), np.moveaxis(nodes, 2, 0)
    if study.is_complete:
        speeds, label = (
            study.transfer.climates(points, np.full(len(points), hub)).overall().means,
            f"mean speed at {hub:g} m, m/s",
        )
    else:
        speeds, label = (
            field.at(points, hub).speed / field.at(mast.place[None], mast.height).speed,
            f"speed at {hub:g} m, over the mast's",
        )
    figure = Figure(figsize=(10, 7), layout="constrained")
    axes = figure.subplots()
    figure.colorbar(
        axes.contourf(xs, ys, speeds.reshape(xs.shape), 16, cmap="YlGnBu_r"),
        label=label,
        shrink=0.8,
    )
    if np.ptp(ground := terrain.elevation.at(nodes)):
        axes.clabel(axes.contour(xs, ys, ground, 10, colors="black", linewidths=0.4), fontsize=7)
    for ring in rings_of(study.site.region.shape) if study.site.region else ():
        axes.plot(*ring.T, color="black", linewidth=1.4)
    axes.axline(
        tuple(through),
        tuple(through + axes_of(field.mesh.direction)[0]),
        color="black",
        linestyle="--",
        linewidth=0.8,
    )
    axes.plot(*places.T, "o", color=LOSS_COLOUR, markersize=5, markeredgecolor="black")
    axes.plot(*mast.place, "^", color="white", markeredgecolor="black", markersize=9, label="mast")
    axes.set(xlabel="x, m", ylabel="y, m", aspect="equal", xlim=box[:, 0], ylim=box[:, 1])
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.legend(loc="upper right")
    return figure


def _draw_section(
    axes: Axes, terrain: Terrain, field: WindField, mast: Mast, through: Floats
) -> None:
    way = axes_of(field.mesh.direction)[0]
    spread = (terrain.corners - through) @ way
    along = np.linspace(spread.min() - terrain.size / 8, spread.max() + terrain.size / 8, 220)
    heights = max(3 * terrain.highest, terrain.relief) * np.linspace(0.04, 1, 50) ** 2
    line = through + along[:, None] * way
    u, v, _, _ = field.components(
        np.tile(line, (len(heights), 1)), np.repeat(heights, len(along))
    ).reshape(4, len(heights), -1)
    ground, reference = field.ground(line), field.at(mast.place[None], mast.height).speed
    xs, zs = np.broadcast_arrays(along, ground + heights[:, None])
    shading = axes.contourf(xs, zs, np.hypot(u, v) / reference, 16, cmap="YlGnBu_r")
    if u.min() < 0:
        axes.contour(xs, zs, u, [0], colors="red", linewidths=1)
    floor = ground.min() - heights[-1] / 20
    axes.fill_between(along, floor, ground, color="#8c7b68")
    axes.set(xlabel="downwind of the highest ground, m", ylabel="elevation, m", ylim=(floor, None))
    axes.figure.colorbar(shading, ax=axes, label="speed over the mast's", pad=0.01)


def _draw_profiles(axes: Axes, study: "FlowStudy", field: WindField, places: Points) -> None:
    mast, heights = study.given.mast, np.geomspace(1, 2 * study.terrain.highest, 60)
    reference = field.at(mast.place[None], mast.height).speed
    shown = places[:: math.ceil(len(places) / _MOST_PROFILES) or 1]
    for i, place in enumerate((*shown, mast.place)):
        speeds = field.at(np.tile(place, (len(heights), 1)), heights).speed / reference
        if i == len(shown):
            axes.plot(speeds, heights, color="black", label="mast")
        else:
            axes.plot(
                speeds,
                heights,
                color=LOSS_COLOUR,
                linewidth=0.7,
                label="_" * bool(i) + "turbines or points",
            )
    axes.axhline(
        study.site.physics.turbine.hub_height, color="#999999", linestyle=":", label="hub height"
    )
    axes.set(xlabel="speed over the mast's", ylabel="height above the ground, m", ylim=(0, None))
    axes.legend(frameon=False, fontsize=8)
