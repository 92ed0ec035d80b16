"""Pictures of layouts."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from windray.contest.model import COLUMNS_PER_ROW, ROTOR_RADIUS, ContestProblem, power_curve
from windray.geometry.region import Region, rings_of
from windray.lattice.model import LatticeProblem
from windray.packing import PackingProblem
from windray.plane import Floats, Points
from windray.problem import Layout, Problem
from windray.report.png import png
from windray.sites.model import Site

_WAKE_COLUMNS = 25  # drawn no further, since whole wakes would cover everything
_NEW, _FIXED, _BAD = "#0072b2", "#555555", "#d55e00"
_YIELD_NODES = 50


def picture(problem: Problem, layout: Layout) -> bytes:
    match problem:
        case Site():
            return png(_site(problem, layout))
        case PackingProblem():
            return png(_packing(problem, layout))
        case LatticeProblem():
            return png(_lattice(problem, layout))
    assert isinstance(problem, ContestProblem)
    return png(_contest(problem, layout))


def _contest(problem: ContestProblem, cells: Layout) -> Figure:
    """The turbines over the wind map, with their near wakes and what each loses to wakes."""
    shape = float(np.clip(problem.height / problem.width, 0.35, 1.3))
    figure = Figure(figsize=(7.5, 5.6 * shape + 0.9), layout="constrained")
    axes = figure.subplots()
    stretch = shape * problem.width / problem.height  # 1 unless the site is very narrow
    wind = axes.imshow(problem.wind, origin="lower", cmap="Blues", alpha=0.55, aspect=stretch)
    near, far = ROTOR_RADIUS + 0.5, ROTOR_RADIUS + 0.5 + _WAKE_COLUMNS / COLUMNS_PER_ROW
    wake = np.array([(0, -near), (_WAKE_COLUMNS, -far), (_WAKE_COLUMNS, far), (0, near)])
    wakes = PolyCollection(list(cells[:, None] + wake), color="black", alpha=0.06, linewidth=0)
    axes.add_collection(wakes, autolim=False)

    x, y = cells.T
    powers = problem.turbine_powers(cells)
    loss = power_curve(problem.wind[y, x]) - powers
    size = float(np.clip(3600 / max(problem.width, problem.height), 5, 50))
    turbines = axes.scatter(
        x,
        y,
        size,
        loss,
        cmap="YlOrRd",
        vmin=0,
        vmax=max(loss.max(initial=0), 1),
        edgecolors="black",
        linewidths=0.3,
        clip_on=False,
    )
    figure.colorbar(turbines, label="turbine's loss to wakes, kW", shrink=0.8, pad=0.01)
    figure.colorbar(wind, label="wind, m/s", shrink=0.8, pad=0.02)
    axes.set_title(
        f"{powers.sum():,.1f} kW from {len(cells)} of {problem.max_turbines} turbines, "
        f"Dmin {problem.min_distance:g}; wind blows \N{RIGHTWARDS ARROW}",
        fontsize=10,
    )
    return figure


def _site(site: Site, layout: Points) -> Figure:
    """The turbines in their boundary, beside the rose and the losses by direction."""
    assert site.region
    figure = Figure(figsize=(11, 7), layout="constrained")
    cells = figure.add_gridspec(2, 2, width_ratios=(2.3, 1))
    axes, (directions, gross, net) = figure.add_subplot(cells[:, 0]), site.energy(layout)
    ground = _draw_region(axes, site.region)
    if site.physics.climate.varies:
        xs, ys = np.linspace(site.region.corners[0], site.region.corners[1], _YIELD_NODES).T
        yields = [site.physics.gross(np.column_stack([xs, np.full_like(xs, y)])) for y in ys]
        shading = axes.contourf(xs, ys, yields, 12, cmap="Blues", alpha=0.6)
        shading.set_clip_path(ground)
        figure.colorbar(
            shading, ax=axes, label="a lone turbine's energy, MWh", location="bottom", shrink=0.6
        )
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
        )
    if len(site.existing):
        figure.legend(loc="outside lower left", ncols=2, frameon=False)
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
        rose, "energy by direction, % of gross", directions, share * gross.sum(axis=1), _BAD, "lost"
    )
    _draw_rose(
        rose, "energy by direction, % of gross", directions, share * net.sum(axis=1), _NEW, "net"
    )
    rose.legend(loc="lower right", bbox_to_anchor=(1.15, -0.12), frameon=False, fontsize=8)
    losses = _loss(gross.sum(axis=1), net.sum(axis=1))
    _draw_rose(by_direction, "loss to wakes by direction, %", directions, losses, _BAD, "lost")
    return figure


def _packing(packing: PackingProblem, layout: Points) -> Figure:
    figure, room = Figure(figsize=(7.5, 7), layout="constrained"), packing.room
    axes, radii = figure.subplots(), packing.radii[: len(layout)]
    _draw_region(axes, room.region)
    overlaps = room.overlaps(layout, radii)
    pressed = overlaps.any(axis=1) | overlaps[:, len(room.fixed) :].any(axis=0)
    points, sizes = np.vstack([layout, room.fixed]), np.concatenate([radii, room.fixed_radii])
    colours = [_BAD if each else _NEW for each in np.ravel(pressed)] + [_FIXED] * len(room.fixed)
    discs = [Circle(point, size) for point, size in zip(points, sizes, strict=True)]
    axes.add_collection(PatchCollection(discs, facecolors=colours, edgecolors="black", alpha=0.5))
    axes.plot(*points.T, "k.", markersize=3)
    title = f"{len(layout)} new turbines fit"
    if overlaps.any():
        title = f"INFEASIBLE: {len(layout)} new turbines overlap by {overlaps.sum():.6g} (orange)"
    axes.set_title(title + "; fixed ones are grey" * bool(len(room.fixed)), fontsize=10)
    return figure


def _lattice(lattice: LatticeProblem, layout: Points) -> Figure:
    shape = float(np.clip(lattice.rows / lattice.columns, 0.3, 1.2))
    figure = Figure(figsize=(7.5, 6 * shape + 1), layout="constrained")
    axes = figure.subplots()
    size = (250 / max(lattice.rows, lattice.columns, 10)) ** 2
    dots = axes.scatter(
        layout[:, 0], layout[:, 1], size, lattice.speeds(layout), edgecolors="black"
    )
    figure.colorbar(dots, label="speed at the turbine", format="{x:.6g}")
    axes.set(xlim=(-0.5, lattice.columns - 0.5), ylim=(lattice.rows - 0.5, -0.5), axisbelow=True)
    axes.grid(alpha=0.3)
    axes.locator_params(integer=True)
    axes.set(xlabel="column", ylabel="row")
    axes.set_title(
        f"{lattice.objective} {lattice.power(layout):.6f} from {len(layout)} turbines; "
        "wind blows \N{DOWNWARDS ARROW}",
        fontsize=10,
    )
    return figure


def _draw_region(axes: Axes, region: Region) -> PathPatch:
    def patch(shape: shapely.Geometry) -> Path:
        rings = rings_of(shapely.orient_polygons(shape))
        return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))

    axes.add_patch(
        PathPatch(
            patch(region.boundary), facecolor="none", edgecolor="#999999", hatch="////", zorder=0
        )
    )
    ground = PathPatch(patch(region.shape), facecolor="#f4f8f4", edgecolor="black", zorder=0)
    axes.add_patch(ground)
    axes.use_sticky_edges = False
    axes.autoscale()
    axes.set_aspect("equal", "datalim")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=6)
    return ground


def _draw_rose(
    axes: Axes, title: str, directions: Floats, values: Floats, colour: str, label: str
) -> None:
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    width = 2 * np.pi / max(len(directions), 16)
    axes.bar(np.radians(directions), values, width, color=colour, label=label, antialiased=False)
    axes.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axes.set_rticks(MaxNLocator(4).tick_values(0, axes.get_ylim()[1])[1:-1])
    axes.tick_params(labelsize=8)
    axes.set_title(title, fontsize=10)


def _loss(gross: Floats, net: Floats) -> Floats:
    return np.asarray(100 * (gross - net) / np.where(gross > 0, gross, 1))
