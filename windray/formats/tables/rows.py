"""Splits a text into rows of cells, by commas, semicolons, tabs, bars or spaces."""

import contextlib
import csv
import re
from collections.abc import Iterator, Sequence

COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)[# ]*")  # not a spreadsheet's #DIV/0!

_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?')  # a unit stays with its name
_SPACED_NUMBERS = re.compile(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+")
_VOTING_LINES = 5
_MOST_BREAKS = 20  # within a quoted cell
_CHUNK = 2**20


def _lines_of(content: str) -> Iterator[str]:
    """A chunk at a time, since a list of them all would take several times the text's memory."""
    start = 0
    while start < len(content):
        end = content.find("\n", start + _CHUNK)
        end = len(content) if end < 0 else end
        yield from content[start:end].replace("\x1a", "").split("\n")
        start = end + 1


def separator_of(last_lines: Sequence[str]) -> str:
    """A space stands for any white space."""
    lines = [
        each.strip() for each in last_lines if re.search(r"\d", each) and not COMMENT.match(each)
    ]
    lines = lines[-_VOTING_LINES:]
    unquoted = [
        re.sub(r'"[^"]*"', "", line) for line in lines if not _SPACED_NUMBERS.fullmatch(line)
    ]
    for mark in "\t;|,":
        if 2 * sum(mark in line for line in unquoted) > len(lines):
            return mark
    return " "


def split(line: str, separator: str) -> list[str]:
    """The cells may still have spaces around them."""
    if separator == " ":
        if '"' in line or "(" in line or "[" in line:
            return [word.strip('"') for word in _WORD.findall(line)]
        return line.split()
    if '"' in line:
        with contextlib.suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def numbered_lines(content: str, separator: str) -> Iterator[tuple[int, str]]:
    """Those that are not blank, with any that a quoted cell runs over joined by spaces."""
    lines = enumerate(_lines_of(content), 1)
    opens = re.compile(rf'(?:^|{re.escape(separator)}) *"[^"]*$')
    held: list[tuple[int, str]] = []  # from the line in which a quote opens
    for number, line in lines:
        if held:
            held.append((number, line))
            if line.count('"') % 2:
                joined = " ".join(text for _, text in held)
                held = [(held[0][0], joined)] if not opens.search(joined) else held
            if len(held) == 1:
                yield held.pop()
            elif len(held) > _MOST_BREAKS:  # it never closes, so it was no quote
                yield from held
                held = []
        elif '"' in line and line.count('"') % 2 and opens.search(line):
            held = [(number, line)]
        elif line:
            yield number, line
    yield from held
