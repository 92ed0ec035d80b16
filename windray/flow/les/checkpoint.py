"""Simulations on disk, named by their cases; docs/result-formats.md has the format."""

import json
import os
import zipfile
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windray.devices.les import STATE, Lattice
from windray.flow import cache
from windray.flow.les.case import Case
from windray.flow.les.record import Record

VERSION = 1
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile)
_SCALARS = ("samples", "gain", "seconds", "device")


def path_of(case: Case) -> Path:
    return cache.folder("les") / f"{case.digest()}.npz"


def load(path: Path) -> Record | None:
    """Nothing if the file is missing, damaged or of another version: the case then starts anew."""
    try:
        with np.load(path) as file:
            if (about := json.loads(str(file["about"]))).pop("version") != VERSION:
                return None
            arrays = {e.name: file[e.name] for e in fields(Record) if e.name not in _SCALARS}
            return Record(**about, **arrays)
    except _DAMAGE:
        return None


def restore(path: Path, lattice: Lattice) -> bool:
    """If this fails, the lattice is spoilt."""
    try:
        with np.load(path) as file:
            for name in STATE:
                lattice.write(name, file[name])
            for index in range(27):
                lattice.write_population(index, file[f"population{index}"])
    except _DAMAGE:
        return False
    return True


def store(path: Path, record: Record, lattice: Lattice | None = None) -> None:
    """A finished simulation needs no lattice. Arrays go one by one, to take no more memory."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        with zipfile.ZipFile(draft, "w") as archive:
            for name, array in _arrays(record, lattice):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, array)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _arrays(record: Record, lattice: Lattice | None) -> Iterator[tuple[str, NDArray[Any]]]:
    about = {"version": VERSION} | {name: getattr(record, name) for name in _SCALARS}
    yield "about", np.array(json.dumps(about))
    yield from ((name, value) for name, value in vars(record).items() if name not in _SCALARS)
    if lattice:
        yield from ((name, lattice.read(name)) for name in STATE)
        yield from ((f"population{i}", lattice.read_population(i)) for i in range(27))
