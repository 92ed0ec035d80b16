"""A lattice Boltzmann step in binary64, from the definition of cumulants. It is slow and plain."""

import itertools
from math import comb, prod

import numpy as np

ORDERS = list(itertools.product(range(3), repeat=3))
VELOCITIES = np.array(ORDERS) - 1
WEIGHTS = np.where(VELOCITIES, 1 / 6, 2 / 3).prod(axis=1)
_POWERS = (VELOCITIES[None] ** np.array(ORDERS)[:, None]).prod(axis=2)


def _lower_terms(order, cumulants, moments):
    """A moment less its own cumulant, by differentiating M = exp(K) once."""
    axis = np.eye(3, dtype=int)[np.flatnonzero(order)[0]]
    rest = order - axis
    return sum(
        prod(map(comb, rest, part)) * cumulants[tuple(part + axis)] * moments[tuple(rest - part)]
        for part in itertools.product(*(range(each + 1) for each in rest))
        if part != tuple(rest)
    )


def collide(f, omega, keeps, limiter, smagorinsky=0.0):
    """`f` is indexed [velocity, ...]. `keeps` are one less the rates of third order."""
    density = f.sum(axis=0)
    moments, c = dict(zip(ORDERS, np.tensordot(_POWERS, f, 1) / density, strict=True)), {}
    for order in ORDERS[1:]:
        c[order] = moments[order] - _lower_terms(order, c, moments)
    mean = (c[2, 0, 0] + c[0, 2, 0] + c[0, 0, 2]) / 3
    stress = {each: c[each] - mean * (2 in each) for each in ORDERS if sum(each) == 2}
    norm = np.sqrt(sum(each**2 * (1 if 2 in order else 2) for order, each in stress.items()))
    omega = 2 / (1 / omega + np.sqrt(omega**-2 + 18 * np.sqrt(2) * smagorinsky**2 * norm))
    c |= {order: (1 - omega) * each + (2 in order) / 3 for order, each in stress.items()}

    def limited(value, keep):
        return value * keep * limiter / (limiter + abs(value))

    for a, b in (((1, 2, 0), (1, 0, 2)), ((2, 1, 0), (0, 1, 2)), ((2, 0, 1), (0, 2, 1))):
        both, apart = limited(c[a] + c[b], keeps[0]), limited(c[a] - c[b], keeps[1])
        c[a], c[b] = (both + apart) / 2, (both - apart) / 2
    c[1, 1, 1] = limited(c[1, 1, 1], keeps[2])
    for order in ORDERS[1:]:
        c[order] = c[order] * (sum(order) <= 3)
        moments[order] = c[order] + _lower_terms(order, c, moments)
    return np.tensordot(np.linalg.inv(_POWERS), density * np.array(list(moments.values())), 1)


def stream(f):
    """`f` is indexed [velocity, z, y, x]; x and y are periodic, and the walls in z are mirrors."""
    mirrored = f.reshape(9, 3, *f.shape[1:])[:, ::-1, ::-1].reshape(f.shape)
    doubled = np.concatenate([f, mirrored], axis=1)
    moved = [np.roll(each, c[::-1], (0, 1, 2)) for each, c in zip(doubled, VELOCITIES, strict=True)]
    return np.array(moved)[:, : f.shape[1]]
