"""What is gathered while one input, and the files that it names, are read."""

import contextlib
import gzip
import hashlib
import io
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windray.core.errors import InputError
from windray.formats.text import YAML_SUFFIXES, Text, read_bytes, suffix_of, to_text

MAX_BYTES = 2**30  # of one file, unpacked

_GZIP = b"\x1f\x8b"
_FOREIGN = {b"PK\x03\x04": "a zip file or a workbook", b"\xd0\xcf\x11\xe0": "a workbook"}


@dataclass
class ReadContext:
    notes: list[str] = field(default_factory=list)  # of what the user might not expect
    summaries: list[str] = field(default_factory=list)  # of how each file was understood
    files: list[Path] = field(default_factory=list)
    digest: Any = field(default_factory=hashlib.sha256)
    air_density: float | None = None  # the site's, to which all curves are corrected
    wants_records: bool = False  # whether a time series is also kept record by record

    def data(self, path: Path) -> bytes:
        with contextlib.suppress(OSError):  # reading it says why
            require_small(path, path.stat().st_size)
        self.files.append(path)
        self.digest.update(data := read_bytes(path))
        return _unpacked(data, path) if data.startswith(_GZIP) else data

    def text(self, path: Path) -> Text:
        if kind := _FOREIGN.get((data := self.data(path))[:4]):
            raise InputError(f"{path}: this is {kind}; save the table in it as CSV")
        # Folding widths would change the names of files.
        return Text(path, to_text(data, path, fold=suffix_of(path) not in YAML_SUFFIXES))

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def summarise(self, path: Path, understanding: str) -> None:
        if (line := f"Read {path.name}: {understanding}") not in self.summaries:
            self.summaries.append(line)


def require_small(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path}: this holds over {MAX_BYTES / 2**30:g} GiB, which is the limit; "
            "keep only the columns, years or area that you need"
        )


def _unpacked(data: bytes, path: Path) -> bytes:
    stated = int.from_bytes(data[-4:], "little")
    stated = stated if stated <= MAX_BYTES else 0  # a file that is cut short ends in anything
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            if len(content := file.read(stated + 1)) <= stated:
                return content
            # The stated size wraps round at 4 GiB, and is only the last part's of joined files.
            del content
            require_small(path, file.seek(MAX_BYTES + 1))
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: this gzipped file is damaged ({error})") from None
