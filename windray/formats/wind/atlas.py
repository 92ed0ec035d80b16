"""Generalised climates in WAsP's .lib, which is also what the Global Wind Atlas gives out."""

import math

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Climate, Weibull
from windray.core.errors import InputError
from windray.formats.document import Node
from windray.formats.text import Text
from windray.formats.wasp_rows import numbered_rows
from windray.formats.wind.distributions import normalised
from windray.formats.wording import counted, listed

_WATER = 0.0002  # the roughness length that a class of 0 stands for


def read_lib(text: Text, options: Node, target: float) -> Climate:
    """Interpolates in the logarithms of height and of roughness."""
    rows = [(line, row) for line, row in numbered_rows(text) if line > 1 and row]
    if not rows or len(rows[0][1]) < 3 or any(n % 1 or not 1 <= n <= 360 for n in rows[0][1][:3]):
        raise text.error(
            rows[0][0] if rows else 1,
            "the numbers of roughness classes, heights and sectors are needed here",
        )
    classes, levels, sectors = map(int, rows[0][1][:3])
    numbers = np.array([number for _, row in rows[1:] for number in row])
    if len(numbers) != (needed := classes + levels + classes * (1 + 2 * levels) * sectors):
        raise text.error(
            rows[-1][0],
            f"there are {len(numbers)} numbers after the sizes, but {needed} are needed",
        )
    roughnesses, heights, rest = np.split(numbers, [classes, classes + levels])
    blocks = rest.reshape(classes, 1 + 2 * levels, sectors)
    rising = (np.diff(roughnesses) > 0).all() and (np.diff(heights, prepend=0) > 0).all()
    if not (rising and (numbers >= 0).all() and blocks[:, 1:].all()):
        raise InputError(f"{text.path}: roughnesses and heights must rise, and A and k be above 0")
    roughness, height = (
        _roughness(options, roughnesses),
        float(np.clip(target, heights[0], heights[-1])),
    )
    block = _between(max(roughness, _WATER), np.maximum(roughnesses, _WATER), blocks)
    scale, shape = _between(height, heights, block[1:].reshape(levels, 2, sectors))
    options.context.note(
        f"{text.path}: an atlas's climate is for flat ground of one roughness; "
        "the site's hills and coasts are not in it"
    )
    nodes = np.array([[[normalised(block[0], text, options.context), scale, shape]]])
    origin = f"an atlas's {counted(sectors, 'Weibull sector')}, for a roughness of {roughness:g} m"
    return Climate(Weibull(np.arange(sectors) * 360 / sectors, nodes), height, origin=origin)


def _roughness(options: Node, classes: Floats) -> float:
    if given := options.get("roughness"):
        return given.number(classes[0], max(classes[-1], _WATER))
    if len(classes) > 1:
        raise options.error(
            "the file has climates for roughness lengths of "
            f"{listed(f'{each:g}' for each in classes)} m; "
            f"write for example {{file: ..., roughness: {classes[1]:g}}}, "
            f"or {classes[0]:g} for the smoothest, as at sea"
        )
    return float(classes[0])


def _between(wanted: float, knots: Floats, values: Floats) -> Floats:
    place = float(np.interp(math.log(wanted), np.log(knots), np.arange(len(knots))))
    return np.asarray(
        (1 - place % 1) * values[math.floor(place)] + place % 1 * values[math.ceil(place)]
    )
