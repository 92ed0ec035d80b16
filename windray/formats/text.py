"""Text files as people save them, and files that are never seen half-written."""

import codecs
import contextlib
import io
import os
import re
import unicodedata
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windray.core.errors import InputError

YAML_SUFFIXES = (".yaml", ".yml")

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.I | re.A)
_COMMENT = re.compile(r"#.*")
_BARE_COMMA = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r";|\d[ \t]+[-+.\d]")
_JAPANESE = re.compile(r"[\u3000-\u30ff\u4e00-\u9fff]{2}")
_SHIFT_JIS_LEAD = re.compile(rb"[\x81-\x84\x88-\x90]")  # rare in Western text
_TITLE_WORDS = 8  # enough to tell a title by
_TO_SPACES = str.maketrans(',;"\x1a', "    ")


class Text(NamedTuple):
    path: Path
    content: str

    @property
    def suffix(self) -> str:
        return suffix_of(self.path)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")


def suffix_of(path: Path) -> str:
    """In lower case, and that of the file inside if it is gzipped."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def read_text(path: Path) -> str:
    return to_text(read_bytes(path), path)


def to_text(data: bytes, path: Path, *, fold: bool = True) -> str:
    """Decodes UTF-8, UTF-16, Shift-JIS or Windows-1252. `fold` narrows wide characters."""
    text = _decode(data)
    if fold and not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if "\r" not in text:
        return text
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    with contextlib.suppress(UnicodeDecodeError):
        # A lone degree sign or umlaut of Windows's Western code page is valid Shift-JIS too.
        if _JAPANESE.search(text := data.decode("cp932")) or _SHIFT_JIS_LEAD.search(data):
            return text
    return data.decode("cp1252", errors="replace")


class Numbers:
    """All the numbers in a text, each of which can be traced back to its line.

    White space, commas and semicolons separate them. `#` starts a comment. If `titled`, lines of
    words above the first number are skipped.
    """

    def __init__(self, text: str, path: Path, *, titled: bool = True) -> None:
        self._path = path
        self._text = _COMMENT.sub("", text) if "#" in text else text
        if titled:
            self._text = _without_title(self._text)
        if "," in self._text:
            self._refuse_decimal_commas()
        self._text = self._text.translate(_TO_SPACES)
        try:
            with warnings.catch_warnings(action="error"):  # older NumPy only warns, and stops short
                self.values = np.fromstring(self._text.strip(), sep=" ")
        except (ValueError, DeprecationWarning):
            self.values = np.array(self._parse_slowly())

    def error(self, index: int, cause: str) -> InputError:
        """An error that points at the line of the number with this index, or of the last one."""
        seen = line = 0
        for number, words in enumerate(map(str.split, self._text.split("\n")), 1):
            if words and seen <= index:
                seen, line = seen + len(words), number
        return self._error_on(line, cause)

    def _error_on(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._path}, line {line}: {cause}")

    def _parse_slowly(self) -> list[float]:
        values = []
        for number, line in enumerate(self._text.split("\n"), 1):
            for word in line.split():
                if not _NUMBER.fullmatch(word):
                    raise self._error_on(number, f"{word[:40]!r} is not a number")
                values.append(float(word))
        return values

    def _refuse_decimal_commas(self) -> None:
        for number, line in enumerate(self._text.split("\n"), 1):
            if _BARE_COMMA.search(line) and _OTHER_SEPARATOR.search(line):
                raise self._error_on(
                    number, "a comma here may be a decimal comma; write decimals with a point"
                )


def _without_title(text: str) -> str:
    """Blanks the leading lines that are not mostly numbers, so that line numbers stay true."""
    start = lines = 0
    while (end := text.find("\n", start)) >= 0:
        words = text[start:end].translate(_TO_SPACES).split(maxsplit=_TITLE_WORDS)[:_TITLE_WORDS]
        if words and 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) > len(words):
            break
        start, lines = end + 1, lines + 1
    return "\n" * lines + text[start:]


def write_atomically(path: Path, text: str) -> None:
    """Readers, and whoever comes after a kill, find the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None
