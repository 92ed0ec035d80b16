"""What an actuator line's trailing vortices fail to induce, since they are smoothed.

The idea is that of Meyer Forsting and others (2019). The vortices are helices here, because on a
coarse grid the next blade's lie within the smoothing too.
"""

import numpy as np
from scipy import special

from windray.core.arrays import Floats

_TRUE_WIDTH = 0.25  # chords, at which a smoothed blade acts like the real one
_REACH = 3  # widths downwind, beyond which smoothing makes no difference
_SEGMENTS = 400


def missing_downwash(
    edges: Floats, chords: Floats, blades: int, lead: float, width: float
) -> Floats:
    """At each station, by the circulation of each, whose two edges trail a vortex each.

    `lead` is how far a vortex goes downwind while the rotor turns by a radian, and `width` is that
    of the smoothing, exp(-(r/width)²).
    """
    ends = _REACH * width / lead * np.linspace(0, 1, _SEGMENTS + 1) ** 3  # finest at the blade
    ages = (ends[1:] + ends[:-1]) / 2
    angles = ages + 2 * np.pi * np.arange(blades)[:, None] / blades
    y, z = edges[:, None, None] * np.cos(angles), -edges[:, None, None] * np.sin(angles)
    places = np.stack(np.broadcast_arrays(lead * ages, y, z), axis=-1)
    segments = np.stack(np.broadcast_arrays(lead, z, -y), axis=-1) * np.diff(ends)[:, None]
    by_edge = []
    for radius, chord in zip((edges[1:] + edges[:-1]) / 2, chords, strict=True):
        distances = np.linalg.norm(apart := np.array([0, radius, 0]) - places, axis=-1)
        lost = _within(distances / min(_TRUE_WIDTH * chord, width)) - _within(distances / width)
        normal = np.array([radius, 0, lead]) / np.hypot(radius, lead)  # to the blade's wind
        induced = np.cross(segments, apart) @ normal / (4 * np.pi * distances**3)
        by_edge.append((lost * induced).sum(axis=(1, 2)))
    return np.asarray(-np.diff(by_edge, axis=1))


def _within(radii: Floats) -> Floats:
    """The share of a Gaussian of width one that lies within so large a sphere."""
    return np.asarray(special.gammainc(1.5, radii**2))
