"""Gets a table out of what it came wrapped in."""

import itertools
import re

from windray.formats.context import ReadContext
from windray.formats.tables.cells import is_date, is_number
from windray.formats.tables.rows import chunks, split
from windray.formats.text import Text

_TAIL_CHARACTERS, _TAIL_LINES = 2**16, 5
_RECORD = re.compile(r"\n[\d-]")
_AFTER_BLANK = re.compile(r"\n\n([^\d\n#].*[,;\t].*)\n(?=[\d-])")


def unwrapped(text: Text) -> Text:
    """A spreadsheet that did not split a table's rows saves each in the first cell of its own."""
    last = [
        line
        for line in text.content[-_TAIL_CHARACTERS:].split("\n")
        if re.search(r"\d[\s,;]", line)
    ]
    rows = [split(line, ",") for line in last[-_TAIL_LINES:]]
    for first, *others in rows:
        numbers = sum(map(is_number, re.split(r"[\s,;]+", first)))
        if (
            numbers < 2
            or any(re.search(r"\d", cell) for cell in others)
            or (others and re.search("[;\t]", first))
        ):
            return text
    if not rows or all(
        cells[0] == line for cells, line in zip(rows, last[-_TAIL_LINES:], strict=True)
    ):
        return text
    lines = (split(line, ",")[0] for _, chunk in chunks(text.content) for line in chunk.split("\n"))
    return Text(text.path, "\n".join(lines))


def without_later_tables(text: Text, context: ReadContext) -> Text:
    """Ends the text with its longest table. Open-Meteo puts daily figures below the hourly ones."""
    content = text.content
    starts = [0]
    for match in _AFTER_BLANK.finditer(content):
        is_words = not any(
            is_number(cell) or is_date(cell) for cell in re.split(r"\s*[,;\t]\s*", match[1])
        )
        # Pages may each repeat their header.
        if is_words and content.rfind(match[1] + "\n", 0, match.start()) < 0:
            starts.append(match.start())
    bounds = list(itertools.pairwise([*starts, len(content)]))
    if len(bounds) == 1:
        return text
    _, end = max(
        reversed(bounds), key=lambda each: sum(1 for _ in _RECORD.finditer(content, *each))
    )
    if end < len(content):
        line = content.count("\n", 0, end) + 3
        context.note(f"{text.path}, line {line}: another table begins here, and is left out")
    return Text(text.path, content[:end])
