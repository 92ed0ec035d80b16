"""A site's `turbulence`: one intensity, or a table of it by speed."""

import re
from dataclasses import replace

import numpy as np

from windray.core.arrays import Floats
from windray.core.climate import Turbulence
from windray.formats import units
from windray.formats.document import Node
from windray.formats.tables.columns import Column, Meaning
from windray.formats.tables.table import Table
from windray.formats.wording import counted

LIKELY_INTENSITIES = 0.001, 1.0

_OTHER = Meaning("other", r"std|\b(sd|sigma|dev\w*|min|max|count|samples?|records|n)\b")
_INTENSITY = Meaning("turbulence intensity", r"turb|^t?i\b|\bti\b|intensit|乱流|乱れ", units.SHARE)
_SPEED = Meaning("speed", r"speed|^(ws|v|u|wind|bin)\b|velocity|geschw|風速|^m s$", units.SPEED)
_DIRECTION = Meaning("direction", r"direction|^(wd|dir|sector)\b|richtung|風向")
_OPTIONS = ("speed", "intensity", "speed_unit", "intensity_unit", "where")
_MOST_ROWS = 200  # more are records, and are averaged by whole speeds


def read_turbulence(node: Node) -> Turbulence:
    if isinstance(node.value, dict):
        return _from_table(node.only("file", *_OPTIONS)["file"], node)
    percent = re.fullmatch(r"([\d.]+) ?%", text := str(node.value))
    if isinstance(node.value, str) and not (percent or re.fullmatch(r"[\d.e+-]+", text)):
        return _from_table(node, node)
    value = replace(node, value=percent[1]).number() / 100 if percent else node.number()
    if not LIKELY_INTENSITIES[0] <= value < LIKELY_INTENSITIES[1]:
        raise node.error(f"{text} is no turbulence intensity; write it like 0.077 or 7.7%")
    return Turbulence.constant(value)


def by_whole_speeds(speeds: Floats, values: Floats) -> Turbulence:
    """The means of the records, or of those above zero, which is how loggers mark a gap."""
    if len(speeds) != len(values) or not (known := values > 0).any():
        return Turbulence.constant(float(values.mean()))
    classes, index = np.unique(speeds[known].round(), return_inverse=True)
    means = np.bincount(index, values[known]) / np.bincount(index)
    return Turbulence(np.zeros(1), classes, means[None])


def _from_table(file: Node, options: Node) -> Turbulence:
    vocabulary = (_OTHER, _INTENSITY, _DIRECTION, _SPEED)
    table = Table(file.file(), vocabulary, file.context, options, _OPTIONS)
    if not table.header and table.width == 2 and not table.option("speed"):
        table.columns = [Column(0, meaning=_SPEED), Column(1, meaning=_INTENSITY)]
    speed, intensity = table.find("speed", _SPEED), table.find("intensity", _INTENSITY)
    if not (speed and intensity):
        raise table.header_error(
            "no columns are known as speed and turbulence intensity; "
            + table.advice("speed: 1, intensity: 2")
        )
    table.load(speed, intensity)
    speeds = table.values(speed, "speed", "speed_unit")
    values = table.values(intensity, "turbulence intensity", "intensity_unit")
    table.require(speeds >= 0, "the speed is negative")
    table.require(values >= 0, "the turbulence intensity is negative")
    if np.median(values) >= LIKELY_INTENSITIES[1]:
        raise table.header_error(
            f"{intensity} is too large for an intensity; if it is in percent, "
            + table.advice("intensity_unit: percent")
        )
    if len(speeds) > _MOST_ROWS or len(np.unique(speeds)) < len(speeds):
        if len(speeds) <= _MOST_ROWS or table.all(_DIRECTION):
            file.note("the rows are averaged by whole speeds, whatever else tells them apart")
        turbulence = by_whole_speeds(speeds, values)
    else:
        turbulence = Turbulence(np.zeros(1), np.sort(speeds), values[None, np.argsort(speeds)])
    if not values.max() >= LIKELY_INTENSITIES[0]:
        raise table.header_error(f"{intensity} is too small for a turbulence intensity")
    file.context.summarise(
        table.text.path,
        f"a turbulence of {turbulence} at {counted(len(turbulence.speeds), 'speed')}; "
        f"{table.understanding()}.",
    )
    return turbulence
