"""A site's `blades`: a table of sections, a folder of polars, and how fast the rotor turns."""

import math
from dataclasses import replace

import numpy as np

from windray.core.turbine import Blades, Polar
from windray.formats import units
from windray.formats.document import Node
from windray.formats.tables.columns import Column, Meaning
from windray.formats.tables.table import Table
from windray.formats.wording import counted

_OTHER = Meaning("other", r"thick|sweep|bend|curv|\b(cm|cp\w*|moment|cl cd|l d)\b")
_RADIUS = Meaning("radius", r"radi|^r\b|^rnodes", units.LENGTH)
_CHORD = Meaning("chord", r"chord", units.LENGTH)
_TWIST = Meaning("twist", r"twi?st", units.ANGLE)
_AEROFOIL = Meaning("aerofoil", r"(air|aero)foil|profile|polar")
_ATTACK = Meaning("angle of attack", r"alpha|attack|\baoa\b|^angle", units.ANGLE)
_LIFT = Meaning("lift coefficient", r"\bc ?l\b|lift", units.SHARE)
_DRAG = Meaning("drag coefficient", r"\bc ?d\b|drag", units.SHARE)

_KEYS = ("sections", "polars", "count", "pitch", "tip_speed_ratio", "rpm", "max_rpm", "efficiency")
_MOST_SECTIONS = 500
_TIP = 0.95, 1.01  # the last section's radius, over the rotor's
_LEAST_ANGLES = -5, 15  # that a polar must cover; one in radians does not


def read_blades(node: Node, diameter: float) -> Blades:
    def number(key: str, low: float, high: float, default: float) -> float:
        return node[key].number(low, high) if key in node else default

    node.only(*_KEYS)
    if not (speed := node.first("tip_speed_ratio", "rpm")):
        raise node.error("this needs a `tip_speed_ratio`, or a fixed `rpm`")
    if "rpm" in node and "max_rpm" in node:
        raise node["max_rpm"].error("this goes with a `tip_speed_ratio`")
    least = speed.number(0.1, 1000) if "rpm" in node else 0.0
    table, (radius, chord, twist, aerofoil) = _table(
        node["sections"], _RADIUS, _CHORD, _TWIST, _AEROFOIL
    )
    radii, chords = table.values(radius, "radius", "unit"), table.values(chord, "chord", "unit")
    twists, names = table.values(twist, "twist", "unit"), table.words(aerofoil, "aerofoil")
    if not 2 <= len(radii) <= _MOST_SECTIONS:
        raise table.header_error(f"a blade has from 2 to {_MOST_SECTIONS} sections")
    table.require(
        np.diff(radii, prepend=0) > 0, "radii count from the axis, and must rise from above 0"
    )
    table.require((chords > 0) & (chords < diameter / 4), "this is no chord of such a rotor")
    table.require(np.abs(twists) <= 90, "the twist is beyond 90 degrees")
    if not _TIP[0] <= 2 * radii[-1] / diameter <= _TIP[1]:
        raise table.error(
            len(radii) - 1,
            f"the blade ends at {radii[-1]:g} m, but the rotor at {diameter / 2:g} m",
        )
    if 0 < np.abs(twists).max() < 1:
        table.note("no twist reaches one degree; if they are radians, say so in the title")
    folder = node["polars"]
    polars = {
        name: _polar(replace(folder, value=f"{folder.value}/{name}.csv"))
        for name in dict.fromkeys(names)
    }
    node.context.summarise(
        table.text.path,
        f"a blade of {counted(len(radii), 'section')} and {counted(len(polars), 'aerofoil')}; "
        f"{table.understanding()}.",
    )
    return Blades(
        node["count"].integer(1, 6) if "count" in node else 3,
        radii,
        chords,
        twists + number("pitch", -90, 90, 0.0),
        tuple(polars[name] for name in names),
        number("tip_speed_ratio", 1, 15, 0.0),
        least,
        least or number("max_rpm", 0.1, 1000, math.inf),
        number("efficiency", 0.5, 1, 1.0),
    )


def _polar(file: Node) -> Polar:
    table, columns = _table(file, _ATTACK, _LIFT, _DRAG)
    angles, lift, drag = (table.values(each, "polar", "unit") for each in columns)
    table.require(
        np.diff(angles, prepend=-math.inf) > 0, "the angles must rise; a file holds one polar"
    )
    table.require(np.abs(angles) <= 180.1, "the angle must be from -180 to 180 degrees")
    table.require(np.abs(lift) < 5, "this is no lift coefficient")
    table.require((drag >= 0) & (drag < 5), "this is no drag coefficient")
    if angles[0] > _LEAST_ANGLES[0] or angles[-1] < _LEAST_ANGLES[1]:
        raise table.header_error(
            "the angles must reach from {} to {} degrees".format(*_LEAST_ANGLES)
        )
    if angles[-1] < 90:
        table.note(f"beyond {angles[-1]:g} degrees, as near the root, the last row is used")
    return Polar(angles, lift, drag)


def _table(file: Node, *meanings: Meaning) -> tuple[Table, list[Column]]:
    table = Table(file.file(), (_OTHER, *meanings), file.context, None, ())
    columns = []
    for meaning in meanings:
        if not (column := table.find(meaning.name, meaning)):
            raise table.header_error(f"no column's title is known as the {meaning.name}")
        columns.append(column)
    table.load(*columns)
    return table, columns
