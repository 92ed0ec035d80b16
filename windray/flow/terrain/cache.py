"""Solved directions on disk, named by their meshes; docs/result-formats.md has the format."""

import hashlib
import json
import os
import zipfile
from pathlib import Path

import numpy as np

from windray.flow import cache
from windray.flow.terrain.solver import Attempt, DirectionJob, Flow

VERSION = 1
_SOLVER = b"k-epsilon 1"  # to be changed whenever the same mesh would give another flow


def folder() -> Path:
    return cache.folder("flow")


def path_of(job: DirectionJob) -> Path:
    key = hashlib.sha256(_SOLVER + job.mesh.digest() + repr(job.dampings).encode()).hexdigest()
    return folder() / f"{key[:32]}.npz"


def load(path: Path) -> Flow | None:
    """Nothing if the file is missing, damaged or of another version: it is then solved again."""
    try:
        with np.load(path) as file:
            if (about := json.loads(str(file["about"])))["version"] != VERSION:
                return None
            return Flow(
                file["fields"], [Attempt(**each) for each in about["attempts"]], about["seconds"]
            )
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None


def store(path: Path, flow: Flow) -> None:
    about = {
        "version": VERSION,
        "seconds": flow.seconds,
        "attempts": [each._asdict() for each in flow.attempts],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        np.savez(draft, about=json.dumps(about), fields=flow.fields)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
