"""The picture of a site's layout."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from windray.core.arrays import Floats, Points
from windray.core.raster import Raster, nodes_over
from windray.problems.drawing import LOSS_COLOUR, NEW_COLOUR, draw_region
from windray.problems.site.cables.network import Collection
from windray.problems.site.model import SiteProblem

_YIELD_NODES = 50


def draw(site: SiteProblem, layout: Points) -> Figure:
    """The turbines in their boundary, beside the rose and the losses by direction."""
    assert site.region
    figure = Figure(figsize=(11, 7), layout="constrained")
    cells = figure.add_gridspec(2, 2, width_ratios=(2.3, 1))
    axes, (directions, gross, net) = figure.add_subplot(cells[:, 0]), site.energy(layout)
    ground = draw_region(axes, site.region)
    if site.physics.climate.varies:
        xs, ys = np.linspace(site.region.corners[0], site.region.corners[1], _YIELD_NODES).T
        yields = [site.physics.gross(np.column_stack([xs, np.full_like(xs, y)])) for y in ys]
        shading = axes.contourf(xs, ys, yields, 12, cmap="Blues", alpha=0.6)
        shading.set_clip_path(ground)
        figure.colorbar(
            shading, ax=axes, label="a lone turbine's energy, MWh", location="bottom", shrink=0.6
        )
    elif site.economy and isinstance(depth := site.economy.depth, Raster):
        nodes = nodes_over(site.region.corners, 4 * _YIELD_NODES, 4 * _YIELD_NODES)
        depths = np.ma.masked_where(
            site.region.depth(nodes.reshape(-1, 2)).reshape(nodes.shape[:2])
            < -np.ptp(nodes[0, :2, 0]) * 2,
            depth.at(nodes),
        )
        shading = axes.contourf(nodes[..., 0], nodes[..., 1], depths, 12, cmap="Blues", alpha=0.45)
        shading.set_clip_path(ground)
        figure.colorbar(shading, ax=axes, label="depth, m", location="bottom", shrink=0.6)
    if site.collection:
        _draw_cables(axes, site.collection, layout)
    losses, size = _loss(gross.sum(axis=0), net.sum(axis=0)), min(70, 12_000 / net.shape[1])
    for points, own, marker, label in (
        (layout, losses[: len(layout)], "o", "new"),
        (site.existing, losses[len(layout) :], "s", "existing"),
    ):
        dots = axes.scatter(
            points[:, 0],
            points[:, 1],
            size,
            own,
            marker=marker,
            label=label,
            cmap="YlOrRd",
            vmin=0,
            vmax=max(losses.max(), 1),
            edgecolors="black",
            linewidths=0.5,
            zorder=3,
        )
    if len(site.existing) or site.collection:
        figure.legend(loc="outside lower left", ncols=4, frameon=False, fontsize=9)
    figure.colorbar(dots, ax=axes, label="turbine's loss to wakes, %", shrink=0.7, pad=0.01)
    axes.set(xlabel="x, m", ylabel="y, m")
    axes.set_title(
        f"{net.sum():,.0f} MWh a year, {1 - net.sum() / gross.sum():.1%} lost to wakes "
        f"({site.physics.wake})",
        fontsize=10,
    )
    rose, by_direction = (figure.add_subplot(cells[i, 1], projection="polar") for i in (0, 1))
    share = 100 / gross.sum()
    _draw_rose(
        rose,
        "energy by direction, % of gross",
        directions,
        share * gross.sum(axis=1),
        LOSS_COLOUR,
        "lost",
    )
    _draw_rose(
        rose,
        "energy by direction, % of gross",
        directions,
        share * net.sum(axis=1),
        NEW_COLOUR,
        "net",
    )
    rose.legend(loc="lower right", bbox_to_anchor=(1.15, -0.12), frameon=False, fontsize=8)
    losses = _loss(gross.sum(axis=1), net.sum(axis=1))
    _draw_rose(
        by_direction, "loss to wakes by direction, %", directions, losses, LOSS_COLOUR, "lost"
    )
    return figure


def _draw_cables(axes: Axes, collection: Collection, layout: Points) -> None:
    cables = collection.network(layout).cables
    for index, kind in enumerate(collection.types):
        if own := [each for each in cables if each.type == index]:
            label = f"{sum(each.length for each in own) / 1000:.1f} km of cable for {kind.turbines}"
            width = 0.5 + 1.5 * (kind.turbines / collection.capacity) ** 2
            axes.add_collection(
                LineCollection(
                    [each.path for each in own], colors="#333333", linewidths=width, label=label
                )
            )
    axes.plot(*collection.ground.substation, "D", color="black", label="substation", zorder=4)


def _draw_rose(
    axes: Axes, title: str, directions: Floats, values: Floats, colour: str, label: str
) -> None:
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    width = 2 * np.pi / max(len(directions), 16)
    # One outline for all the bars, which are slow to draw one by one.
    angles = np.radians(directions)[:, None] + width * np.array([-0.5, -0.5, 0, 0.5, 0.5])
    radii = values[:, None] * np.array([0, 1, 1, 1, 0])
    axes.fill(
        angles.ravel(), radii.ravel(), color=colour, label=label, linewidth=0, antialiased=False
    )
    axes.set_ylim(bottom=0, auto=None)
    axes.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axes.set_rticks(MaxNLocator(4).tick_values(0, axes.get_ylim()[1])[1:-1])
    axes.tick_params(labelsize=8)
    axes.set_title(title, fontsize=10)


def _loss(gross: Floats, net: Floats) -> Floats:
    return np.asarray(100 * (gross - net) / np.where(gross > 0, gross, 1))
