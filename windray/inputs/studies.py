"""Tells the inputs in YAML apart by their `kind`."""

from collections.abc import Callable
from pathlib import Path

from windray.inputs.lattice import LatticeStudy
from windray.inputs.packing import PackingStudy
from windray.inputs.site import SiteStudy
from windray.inputs.study import Study
from windray.sites.formats.document import Node, Reading

_STUDIES: dict[str, Callable[[Node], Study]] = {
    "site": SiteStudy,
    "lattice": LatticeStudy,
    "packing": PackingStudy,
}


def read_study(path: Path) -> Study:
    reading = Reading()
    document = reading.document(reading.text(path))
    return _STUDIES[document["kind"].choice(_STUDIES) if "kind" in document else "site"](document)
