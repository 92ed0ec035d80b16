"""Turns records and frequencies into a climate."""

from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Histogram, can_spread
from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.text import Text
from windray.formats.wording import counted

_SERIES_SECTORS = (8, 12, 16, 36)
_MOST_SPEEDS, _MOST_SECTORS = 200, 1440  # a table with more is binned, as a series is


def binned(speeds: Floats, directions: Floats, weights: Floats | None = None) -> Histogram:
    """Records are shared between the two nearest whole speeds, which keeps their mean.

    Directions that were recorded as points of the compass keep their sectors. Records with no
    direction count as calm.
    """
    order = np.argsort(speeds)  # so that the rows' order cannot change a sum's last digit
    speeds, directions = speeds[order], directions[order]
    known, weight = ~np.isnan(directions), 1 if weights is None else weights[order]
    counts = (n for n in _SERIES_SECTORS if not (directions[known] * n % 360).any())
    count = next(counts, _SERIES_SECTORS[-1])
    sector = np.floor(np.where(known, directions, 0) * count / 360 + 0.5).astype(int) % count
    lower, part = np.divmod(np.where(known, speeds, 0), 1)
    shares = np.zeros((count, int(lower.max()) + 2))
    np.add.at(shares, (sector, lower.astype(int)), weight * (1 - part))
    np.add.at(shares, (sector, lower.astype(int) + 1), weight * part)
    total = len(speeds) if weights is None else weights.sum()
    return Histogram(
        np.arange(count) * 360 / count, np.arange(shares.shape[1], dtype=float), shares / total
    )


def rose(
    speeds: Floats, directions: Floats, weights: Floats, text: Text, context: ReadContext
) -> Climate:
    """Sectors that go evenly round are spread. Cases with no direction count as calm."""
    if (calm := np.isnan(directions)).all():
        raise InputError(f"{text.path}: no row has a direction")
    directions, speeds = np.where(calm, directions[~calm][0], directions), np.where(calm, 0, speeds)
    sectors, sector = np.unique(directions % 360, return_inverse=True)
    classes, column = np.unique(speeds, return_inverse=True)
    if len(classes) > _MOST_SPEEDS or len(sectors) > _MOST_SECTORS:
        return Climate(binned(speeds, directions, normalised(weights, text, context)))
    shares = np.zeros((len(sectors), len(classes)))
    np.add.at(shares, (sector, column), weights)
    histogram = Histogram(sectors, classes, normalised(shares, text, context))
    return Climate(histogram) if can_spread(sectors) else Climate(histogram, directions=None)


def from_components(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """The speeds, and the directions from which the wind comes."""
    return np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360


def as_given(node: Node, directions: Floats, speeds: Floats, shares: Floats) -> Climate:
    """Neither spread nor scaled, as the published cases are."""
    if not 0 < shares.sum() < 1.02:
        raise node.error(f"the probabilities add up to {shares.sum():g}, and not to 1")
    if shares.sum() < 0.98:
        node.note(f"the probabilities add up to only {shares.sum():g}")
    origin = (
        f"the probabilities of {counted(len(directions), 'direction')} "
        f"by {counted(len(speeds), 'speed')}"
    )
    return Climate(Histogram(directions, speeds, shares), directions=None, origin=origin)


def sheared(climate: Climate, exponent: Node, hub_height: float) -> Climate:
    """Takes the speeds to the hub by a power law."""
    if climate.height is None:
        raise exponent.error("the height of the wind is not known; give it too")
    factor = (hub_height / climate.height) ** (shear := exponent.number(-1, 1))
    origin = (
        f"{climate.origin}; sheared from {climate.height:g} m" if factor != 1 else climate.origin
    )
    return replace(
        climate, factor=climate.factor * factor, height=hub_height, origin=origin, shear=shear
    )


def normalised(frequencies: Floats, text: Text, context: ReadContext) -> Floats:
    total = float(frequencies.sum())
    if not total > 0:
        raise InputError(f"{text.path}: all the frequencies are 0")
    if all(abs(total / whole - 1) > 0.02 for whole in (1, 100, 1000, 8760)):
        context.note(f"{text.path}: the frequencies add up to {total:g}, and are scaled to a year")
    return frequencies / total
