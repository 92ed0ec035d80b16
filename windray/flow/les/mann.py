"""Frozen turbulence from Mann's (1998) spectral tensor, which shear has stretched."""

import numpy as np
from scipy import fft, special

from windray.core.arrays import Floats
from windray.devices.les import Singles

# Larger and rounder eddies than IEC 61400-1's (3.9, and 0.56), with which wakes recover too slowly.
ANISOTROPY, LENGTH_PER_HEIGHT = 3.2, 61 / 70


def mann_box(shape: tuple[int, int, int], length: float, rng: np.random.Generator) -> Singles:
    """Periodic, of no set strength, and indexed [component, x, z, y]. `length` is in cells.

    No plane across the wind has a mean, which would make sound at an inlet. Nor has any line
    along it, which would favour some turbines for good.
    """
    nx, nz, ny = shape
    k3, k2 = np.meshgrid(*(2 * np.pi * length * fft.fftfreq(n) for n in (nz, ny)), indexing="ij")
    sizes = np.geomspace(1e-4, 1e4, 400)
    lifetimes = sizes ** (-2 / 3) / np.sqrt(special.hyp2f1(1 / 3, 17 / 6, 4 / 3, -(sizes**-2)))
    spectra = [np.zeros((nx // 2 + 1, nz, ny), np.complex64) for _ in range(3)]
    for index in range(1, (nx + 1) // 2):
        k1 = 2 * np.pi * length * index / nx
        shear = ANISOTROPY * np.interp(np.sqrt(k1**2 + k2**2 + k3**2), sizes, lifetimes)
        noise = rng.standard_normal((3, nz, ny, 2)) @ np.array([1, 1j])
        noise[:, 0, 0] = 0
        for spectrum, modes in zip(spectra, _sheared(k1, k2, k3, shear, noise), strict=True):
            spectrum[index] = modes
    box = np.empty((3, nx, nz, ny), np.float32)
    for component in box:
        component[:] = fft.irfftn(spectra.pop(0), (nz, ny, nx), (1, 2, 0), overwrite_x=True)
    return box


def _sheared(k1: float, k2: Floats, k3: Floats, shear: Floats, noise: Floats) -> list[Floats]:
    """Von Kármán's isotropic modes, after rapid distortion over each eddy's lifetime."""
    k30, level = k3 + shear * k1, k1**2 + k2**2
    now, before = level + k3**2, level + k30**2
    n1, n2, n3 = noise * (1 + before) ** (-17 / 12)
    u, v, w = k2 * n3 - k30 * n2, k30 * n1 - k1 * n3, k1 * n2 - k2 * n1
    c1 = shear * k1**2 * (before - 2 * k30**2 + shear * k1 * k30) / (now * level)
    angle = np.arctan2(shear * k1 * np.sqrt(level), before - k30 * k1 * shear)
    c2 = k2 * before / level**1.5 * angle
    return [u + (c1 - k2 / k1 * c2) * w, v + (k2 / k1 * c1 + c2) * w, before / now * w]
