"""Inputs in YAML for tests."""

import numpy as np
import pytest
import yaml
from support import ROOT

from windray.core.errors import InputError
from windray.problems.kinds import read_yaml_input

EXAMPLE = ROOT / "examples" / "site"
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="needs the public files in ../shared/data"
)

LAYOUT = np.array([[0.0, 0], [700, 100], [200, 900], [1500, 400]])
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
ELL = [[0, 0], [2400, 0], [2400, 900], [1000, 900], [1000, 2200], [0, 2200]]
SITE = {
    "turbine": {"curve": str(EXAMPLE / "turbine.csv"), "diameter": 160, "hub_height": 105},
    "wind": str(EXAMPLE / "wind.csv"),
    "boundary": ELL,
    "count": 7,
}
TAB = """A mast
55.0 8.0 105.0
4 1.0 0.0
      10 20 30 40
 6.0 500 250 100 0
 10.0 500 500 400 500
 12.0 0 250 500 500
"""
POW = """A turbine
105 160  hub and rotor
1.0 1000.0 1.225
4 350 0.8 a comment
11 6000 0.6
25 6000 0.05
"""


def write(folder, document, files=None):
    for name, content in (files or {}).items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    path = folder / "input.yaml"
    path.write_text(document if isinstance(document, str) else yaml.safe_dump(document))
    return path


def yaml_input(folder, document, files=None, **options):
    return read_yaml_input(write(folder, document, files), **options)


def site(folder, files=None, **changes):
    return yaml_input(folder, SITE | changes, files).site


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def wrg(scales, pitch=2500, name="Point"):
    """Four sectors of equal frequency, with k = 2 and each node's own A, indexed [y][x]."""
    lines = [f"{len(scales[0])} {len(scales)} 0 0 {pitch}"]
    for (row, column), scale in np.ndenumerate(scales):
        head = f"{name:10}{column * pitch:10.1f}{row * pitch:10.1f}{0:8}{105:5}"
        head += f"{scale:5.1f}{2:6.2f}{0:15}{4:3}"
        lines.append(head + f"{250:4}{round(10 * scale):4}{200:5}" * 4)
    return "\n".join(lines) + "\n"


def mean_speed(farm):
    histogram = farm.physics.climate.distribution
    return farm.physics.climate.factor * histogram.shares.sum(axis=0) @ histogram.speeds


def refusal(folder, files=None, **changes):
    with pytest.raises(InputError) as error:
        site(folder, files, **changes)
    return str(error.value).replace(f"{folder}/", "")


def notes(folder, files=None, **changes):
    return "\n".join(yaml_input(folder, SITE | changes, files).notes)
