"""A field on a regular grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats, Points


@dataclass(frozen=True, eq=False)
class Raster:
    """Values at the nodes of a grid, indexed [y, x], that spans a box."""

    values: Floats
    south_west: Floats
    north_east: Floats

    @property
    def nodes_per_unit(self) -> Floats:
        return np.asarray(
            (np.array(self.values.shape[::-1]) - 1) / (self.north_east - self.south_west)
        )

    def near(self, points: Points) -> Floats:
        """The value at the nearest node."""
        column, row = np.rint((points - self.south_west) * self.nodes_per_unit).astype(int).T
        rows, columns = self.values.shape
        return np.asarray(self.values[row.clip(0, rows - 1), column.clip(0, columns - 1)])

    def at(self, points: Points) -> Floats:
        """Bilinear between the nodes, and beyond the box as at its edge."""
        last = np.array(self.values.shape[::-1]) - 1
        place = ((points - self.south_west) * self.nodes_per_unit).clip(0, last)
        node = np.minimum(place.astype(int), last - 1)
        (column, row), (east, north) = np.moveaxis(node, -1, 0), np.moveaxis(place - node, -1, 0)
        lower, upper = (
            (1 - east) * self.values[each, column] + east * self.values[each, column + 1]
            for each in (row, row + 1)
        )
        return np.asarray((1 - north) * lower + north * upper)

    def covers(self, points: Points) -> NDArray[np.bool_]:
        """Up to half a cell beyond the outer nodes."""
        half = 0.5 / self.nodes_per_unit
        inside = (points >= self.south_west - half) & (points <= self.north_east + half)
        return np.asarray(inside.all(axis=-1))

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The nodes' x, and their y."""
        ends, (rows, columns) = (
            np.column_stack([self.south_west, self.north_east]),
            self.values.shape,
        )
        return np.linspace(ends[0, 0], ends[0, 1], columns), np.linspace(
            ends[1, 0], ends[1, 1], rows
        )

    @property
    def nodes(self) -> Floats:
        """Indexed [y, x, axis]."""
        return np.stack(np.meshgrid(*self.axes), axis=-1)


def nodes_over(box: Points, columns: int, rows: int) -> Floats:
    return Raster(np.empty((rows, columns)), box[0], box[1]).nodes


def filled(values: Floats) -> Floats:
    """Each NaN takes the nearest value, if there is any."""
    if not (holes := np.isnan(values)).any() or holes.all():
        return values
    from scipy.ndimage import distance_transform_edt

    return np.asarray(
        values[tuple(distance_transform_edt(holes, return_distances=False, return_indices=True))]
    )
