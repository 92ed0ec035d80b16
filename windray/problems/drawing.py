"""What the pictures of several kinds of problem share."""

import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from windray.core.geometry.region import Region, rings_of

NEW_COLOUR, FIXED_COLOUR, LOSS_COLOUR = "#0072b2", "#555555", "#d55e00"


def draw_region(axes: Axes, region: Region) -> PathPatch:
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
