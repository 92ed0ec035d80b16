"""WAsP's .map: contours of height, and lines at which the roughness changes."""

from typing import NamedTuple

import numpy as np
import shapely

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError
from windray.core.raster import filled
from windray.formats.rasters.grid import FileGrid, gridded
from windray.formats.rasters.text_grids import numbers
from windray.formats.text import Text

_MOST_NODES_EACH_WAY = 1200
_ROUGHNESS_PIECES = 3000  # along the map's side; lines are cut so finely to find the nearest


class Line(NamedTuple):
    points: Points
    height: float | None
    roughness: tuple[float, float] | None  # to its left and right


def read_lines(text: Text) -> list[Line]:
    rows = text.content.split("\n")
    if len(head := numbers(text, rows[1:4], 1)) != 10:
        raise text.error(
            2,
            "two lines must tie the map to metres, and a third give the heights' scale and offset",
        )
    (first, first_at), (second, second_at) = head[:8].view(complex).reshape(2, 2)
    if first == second or first_at == second_at:
        raise text.error(3, "the two fixed points must differ")
    lines, row = list[Line](), 4
    while row < len(rows):
        start, header = row, numbers(text, rows[row : row + 1], row)
        row += 1
        if not len(header):
            continue
        if not (2 <= len(header) <= 4 and header[-1] >= 1 and header[-1] % 1 == 0):
            raise text.error(
                start + 1,
                "a line begins with its height, its two roughnesses or all three, and then its "
                "count",
            )
        count, last = 0, row
        while count < 2 * header[-1] and last < len(rows):
            count, last = count + len(rows[last].split()), last + 1
        if count != 2 * header[-1]:
            raise text.error(
                start + 1, f"{header[-1]:g} points should follow, but there are {count} numbers"
            )
        at = first_at + (numbers(text, rows[row:last], row).view(complex) - first) * (
            second_at - first_at
        ) / (second - first)
        height = float(head[8] * (header[-2] + head[9])) if len(header) != 3 else None
        roughness = (float(header[0]), float(header[1])) if len(header) > 2 else None
        lines.append(Line(np.column_stack([at.real, at.imag]), height, roughness))
        row = last
    return lines


def heights_of(text: Text) -> FileGrid:
    """Linear between the contours, so a summit is flat at its highest."""
    if not (lines := [each for each in read_lines(text) if each.height is not None]):
        raise InputError(f"{text.path}: there is no contour of height in this map")
    points = np.vstack([each.points for each in lines])
    heights = np.concatenate([np.full(len(each.points), each.height) for each in lines])
    grid = gridded(
        points,
        heights,
        f"{text.path}: ",
        float(np.ptp(points, axis=0).max()) / _MOST_NODES_EACH_WAY,
    )

    def read(rows: slice, columns: slice) -> Floats:
        """Open sea has no contours, so the map's corners lie beyond the outermost."""
        return filled(grid.read(rows, columns))

    return grid._replace(read=read)


def roughness_of(text: Text) -> FileGrid | None:
    """Each place has that of the side on which it lies of the nearest line."""
    from scipy.spatial import KDTree

    everything = read_lines(text)
    if not (
        lines := [
            each for each in everything if each.roughness and np.ptp(each.points, axis=0).any()
        ]
    ):
        return None
    extent = np.vstack([each.points for each in everything])
    low, high = extent.min(axis=0), extent.max(axis=0)
    step = float((high - low).max()) / _ROUGHNESS_PIECES
    cut = [
        shapely.get_coordinates(shapely.segmentize(shapely.LineString(each.points), step))
        for each in lines
    ]
    ways = np.vstack([np.diff(each, axis=0) for each in cut])
    middles = np.vstack([each[:-1] for each in cut]) + ways / 2
    sides = np.repeat(
        [each.roughness or () for each in lines], [len(each) - 1 for each in cut], axis=0
    )
    middles, sides, ways = (each[ways.any(axis=1)] for each in (middles, sides, ways))
    xs, ys = (
        np.linspace(a, b, max(round((b - a) / step / 8), 2)) for a, b in zip(low, high, strict=True)
    )

    def read(rows: slice, columns: slice) -> Floats:
        nodes = np.stack(np.meshgrid(xs[columns], ys[rows]), axis=-1)
        # By the two nearest pieces, since one alone is wrong beyond a sharp corner.
        nearest = KDTree(middles).query(nodes, [1, min(2, len(middles))])[1]
        off, way = nodes[:, :, None] - middles[nearest], ways[nearest]
        left = (way[..., 0] * off[..., 1] - way[..., 1] * off[..., 0]) / np.hypot(
            way[..., 0], way[..., 1]
        )
        surest = np.abs(left).argmax(axis=2)[..., None]
        piece, side = (np.take_along_axis(each, surest, 2)[..., 0] for each in (nearest, left))
        return np.asarray(sides[piece, (side < 0).astype(int)])

    return FileGrid(xs, ys, read)
