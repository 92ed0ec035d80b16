"""Cuts columns out of rows that are all alike, several times faster than row by row."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

_NEWLINE, _SPACE, _QUOTE = b'\n "'
_ENCODINGS = {1: "ascii", 4: "utf-32-le"}  # by the bytes of a character

_Spans: TypeAlias = tuple[NDArray[np.intp], NDArray[np.intp]]  # where cells begin and end


class RegularRows(NamedTuple):
    codes: NDArray[np.unsignedinteger]  # of the characters
    starts: NDArray[np.intp]  # of the cells, indexed [row, column]
    ends: NDArray[np.intp]

    def column(self, index: int, rows: slice | NDArray[np.bool_] = slice(None)) -> list[str]:
        """Copies the cells into one text with a line for each, since splitting that is fast."""
        starts, sizes = (
            self.starts[rows, index],
            self.ends[rows, index] - self.starts[rows, index] + 1,
        )
        ends = sizes.cumsum()
        codes = self.codes[np.arange(sizes.sum()) + np.repeat(starts - (ends - sizes), sizes)]
        codes[ends - 1] = _NEWLINE
        return str(codes.tobytes(), _ENCODINGS[codes.itemsize]).split("\n")[:-1]

    def firsts_without_digit(self) -> set[str]:
        """The first cells that do not begin with one."""
        initials = self.codes[self.starts[:, 0]]
        return set(self.column(0, (initials < ord("0")) | (initials > ord("9"))))


def regular_rows(chunk: str, separator: str, width: int) -> RegularRows | None:
    """None unless every line has `width` cells, each of them plain or wholly in quotes."""
    text, size = chunk + "\n", 1 if chunk.isascii() else 4
    codes = np.frombuffer(text.encode(_ENCODINGS[size]), f"<u{size}")
    spans = _words(text, codes) if separator == " " else _cells(text, codes, separator)
    breaks = np.flatnonzero(codes == _NEWLINE)
    if spans is None or len(spans[0]) != width * len(breaks):
        return None
    starts, ends = (each.reshape(-1, width) for each in spans)
    if (ends[:, -1] > breaks).any() or (starts[1:, 0] <= breaks[:-1]).any():
        return None
    return RegularRows(codes, starts, ends)


def _words(text: str, codes: NDArray[np.unsignedinteger]) -> _Spans | None:
    if any(mark in text for mark in '"(['):
        return None
    edges = np.flatnonzero(np.diff(codes > _SPACE, prepend=False))
    return edges[::2], edges[1::2]


def _cells(text: str, codes: NDArray[np.unsignedinteger], separator: str) -> _Spans | None:
    ends = np.flatnonzero((codes == ord(separator)) | (codes == _NEWLINE))
    if '"' not in text:
        return np.append(0, ends[:-1] + 1), ends
    is_quote = codes == _QUOTE
    if spans := _within_quotes(ends, is_quote):
        return spans
    ends = ends[~np.logical_xor.accumulate(is_quote)[ends]]  # some separators may be in quotes
    return _within_quotes(ends, is_quote) if len(ends) else None


def _within_quotes(ends: NDArray[np.intp], is_quote: NDArray[np.bool_]) -> _Spans | None:
    starts = np.append(0, ends[:-1] + 1)
    quoted = is_quote[starts] & is_quote[ends - 1] & (ends - starts > 1)
    if 2 * np.count_nonzero(quoted) != np.count_nonzero(is_quote):
        return None
    return starts + quoted, ends - quoted
