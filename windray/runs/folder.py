"""A run's result folder: held by one run at a time, and never made worse without a word."""

import contextlib
import fcntl
import math
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from windray.core.arrays import Layout
from windray.core.errors import InputError
from windray.problems.input import Input
from windray.runs.journal import Journal, journals_in


@contextlib.contextmanager
def claim(name: str | Path) -> Iterator[Path]:
    """Makes the folder if need be. The lock ends with the process, however that ends."""
    try:
        folder = Path(name).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        handle = os.open(folder, os.O_RDONLY)
    except (OSError, RuntimeError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{name}: cannot write a folder of results there ({cause})") from None
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{name}: another run is writing there; choose another out=") from None
        except OSError:
            pass  # some network file systems have no locks
        yield folder
    finally:
        os.close(handle)


class EarlierLayouts:
    """The best layouts that earlier runs left for the same input, kept until it matches them."""

    def __init__(self, out: Path, source: Input) -> None:
        self.folder = out / f"earlier-{source.sha256[:8]}"
        self.powers: dict[int, float] = {}
        self._name = source.kind.layout_name
        for index in range(len(source.problems)):
            kept, found = (_power(source, folder, index) for folder in (self.folder, out))
            if found > kept:
                self.folder.mkdir(exist_ok=True)
                draft = self.folder / ".draft"
                shutil.copyfile(out / self._name(index), draft)
                draft.replace(self.folder / self._name(index))
            if max(kept, found) > -math.inf:
                self.powers[index] = max(kept, found)

    def release(self, reached: dict[int, float]) -> None:
        """Deletes those that have been matched."""
        for index, power in list(self.powers.items()):
            if reached.get(index, -math.inf) >= power:
                (self.folder / self._name(index)).unlink(missing_ok=True)
                del self.powers[index]
        with contextlib.suppress(OSError):
            self.folder.rmdir()


def back_up_user_files(out: Path, names: Sequence[str], kind: str) -> list[Path]:
    """Copies files that bear a result's name where no such run has been, and returns the copies.

    A name like layout.csv may well be the user's own.
    """
    files = [out / name for name in names if (out / name).is_file()]
    if not files or any(
        Journal(path).start.get("input", {}).get("kind") == kind for path in journals_in(out)
    ):
        return []
    folder = Path(tempfile.mkdtemp(prefix="earlier-files-", dir=out))
    return [Path(shutil.copy2(path, folder)) for path in files]


def layouts_in(folder: Path, source: Input) -> list[Layout | InputError]:
    """For each problem, its layout or what is wrong with it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    layouts: list[Layout | InputError] = []
    for index in range(len(source.problems)):
        try:
            layouts.append(source.read_layout(folder, index))
        except InputError as error:
            layouts.append(error)
    return layouts


def required_journals(folder: Path) -> list[Path]:
    if not (journals := journals_in(folder)):
        raise InputError(f"{folder}: no run of windray has left its record there")
    return journals


def _power(source: Input, folder: Path, index: int) -> float:
    try:
        return source.problems[index].power(source.read_layout(folder, index))
    except InputError:
        return -math.inf
