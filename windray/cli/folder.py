"""A run's result folder: held by one run at a time, and never made worse without a word."""

import contextlib
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from windray.contest.layout_file import layout_name, read_layout
from windray.contest.model import ContestProblem
from windray.errors import InputError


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


class Keepsakes:
    """The best layouts that earlier runs left for the same input, kept until it matches them."""

    def __init__(self, out: Path, input_hash: str, problems: Sequence[ContestProblem]) -> None:
        self.folder = out / f"earlier-{input_hash[:8]}"
        self.powers: dict[int, float] = {}
        for index, problem in enumerate(problems):
            kept, found = (_power(folder, index, problem) for folder in (self.folder, out))
            if found > kept:
                self.folder.mkdir(exist_ok=True)
                draft = self.folder / ".draft"
                shutil.copyfile(out / layout_name(index), draft)
                draft.replace(self.folder / layout_name(index))
            if max(kept, found) > 0:
                self.powers[index] = max(kept, found)

    def release(self, reached: dict[int, float]) -> None:
        """Deletes those that have been matched."""
        for index, power in list(self.powers.items()):
            if reached.get(index, 0.0) >= power:
                (self.folder / layout_name(index)).unlink(missing_ok=True)
                del self.powers[index]
        with contextlib.suppress(OSError):
            self.folder.rmdir()


def _power(folder: Path, index: int, problem: ContestProblem) -> float:
    try:
        return problem.power(read_layout(folder, index, problem))
    except InputError:
        return 0.0
