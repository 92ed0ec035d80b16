"""Seeded problems after the organisers' description of their three samples.

The official files and their sizes are not public, so every range here is an estimate.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windray.core.errors import InputError
from windray.problems.contest.model import ContestProblem


@dataclass(frozen=True)
class _Tier:
    sides: tuple[int, int]
    spacings: tuple[float, ...]
    features: bool  # stripes, hot spots and noise on top of the smooth field
    storm_chance: float  # of a hot spot strong enough to pass cut-out


TIERS = {
    "easy": _Tier((32, 110), (2, 3, 4, 5, 6), features=False, storm_chance=0),
    "standard": _Tier((110, 280), (3, 4, 4.5, 5, 6, 8), features=True, storm_chance=0),
    "hard": _Tier((280, 600), (4, 5, 6.5, 8, 10, 12), features=True, storm_chance=0.12),
}


def generate(tier: str, seed: int = 0, count: int = 10) -> list[ContestProblem]:
    """Problems of the tier `easy`, `standard` or `hard`. Each depends on seed and place only."""
    if tier not in TIERS:
        raise InputError(f"there is no tier {tier!r}; choose from {', '.join(TIERS)}")
    streams = np.random.SeedSequence([seed % 2**64, *tier.encode()]).spawn(count)
    return [_problem(TIERS[tier], np.random.default_rng(stream)) for stream in streams]


def _problem(tier: _Tier, rng: np.random.Generator) -> ContestProblem:
    width, height = rng.integers(*tier.sides, size=2, endpoint=True).tolist()
    spacing = float(rng.choice(tier.spacings))
    pitch = math.ceil(spacing)
    square_packing = math.ceil(width / pitch) * math.ceil(height / pitch)
    # Log-uniform, so that the cap decides some problems and the wakes decide others.
    share = 20 ** -rng.random()
    wind = _wind(tier, width, height, rng).clip(min=0).round(3)
    return ContestProblem(wind, spacing, math.ceil(share * square_packing))


def _wind(tier: _Tier, width: int, height: int, rng: np.random.Generator) -> NDArray[np.float64]:
    position = np.arange(width) + 1j * np.arange(height)[:, None]

    def wave(length: float, amplitude: float) -> NDArray[np.float64]:
        heading, phase = rng.uniform(0, math.tau, 2)
        along = (position * np.exp(-1j * heading)).real
        return np.asarray(amplitude * np.cos(math.tau * along / length + phase))

    wind = np.full((height, width), rng.uniform(8, 12.5))
    for _ in range(3):
        wind += wave(max(width, height) * rng.uniform(0.6, 2.5), rng.uniform(0.3, 0.9))
    if not tier.features:
        return wind
    if rng.random() < 0.6:
        wind += wave(rng.uniform(15, 70), rng.uniform(0.5, 1.8))
    for _ in range(rng.integers(7)):
        centre = complex(width * rng.random(), height * rng.random())
        radius = min(width, height) * rng.uniform(0.04, 0.15)
        peak = rng.uniform(14, 18) if rng.random() < tier.storm_chance else rng.uniform(-3, 5)
        wind += peak * np.exp(-0.5 * (np.abs(position - centre) / radius) ** 2)
    if rng.random() < 0.4:
        wind += rng.uniform(0.05, 0.4) * rng.standard_normal(wind.shape)
    return wind
