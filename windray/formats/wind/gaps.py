"""The numbers that loggers write where they have none."""

import numpy as np
from numpy.typing import NDArray

from windray.core.arrays import Floats

_FASTEST = 99  # m/s; any more is a code
_GALE = 40  # m/s; a row of nines above this is a code
_LEAST_DIRECTION_CODE = 777
_NEGATIVE_CODES = (-1, -9, -9.9, -88, -99, -99.9, -99.99)


def speed_gaps(values: Floats, factor: float, *, signed: bool = False) -> NDArray[np.bool_]:
    """`factor` takes the values to m/s. 99 km/h is a real speed, unless it stands out alone."""
    size = np.abs(values)
    nines = np.isin(size, (99, 99.9, 99.99, 999, 999.9, 999.99, 9999))
    gaps = np.isnan(values) | (size * factor >= _FASTEST)
    fastest = size[~(gaps | nines)].max(initial=0)
    gaps |= nines & ((size * factor > _GALE) | (size > 1.2 * fastest))
    return np.asarray(
        gaps if signed else gaps | np.isin(values, _NEGATIVE_CODES) | (nines & (values < 0))
    )


def direction_gaps(degrees: Floats) -> NDArray[np.bool_]:
    """-99 is a direction only among others that run from -180 to 180."""
    gaps = ~(np.abs(degrees) < _LEAST_DIRECTION_CODE)
    coded = np.isin(degrees, _NEGATIVE_CODES)
    others = degrees[~(gaps | coded)]
    if (others < 0).any() and not (others > 180).any():
        return np.asarray(gaps)
    return np.asarray(gaps | (coded & ((degrees < -50) | ~(others < 0).any())))
