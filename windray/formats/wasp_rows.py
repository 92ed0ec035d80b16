"""The lines of WAsP's and MASCOT's text formats, whose numbers a comment may follow."""

import math
import re

from windray.formats.text import Text


def numbered_rows(text: Text) -> list[tuple[int, list[float]]]:
    """Each line that is not blank, with the numbers that it begins with."""
    rows = []
    for number, line in enumerate(text.content.split("\n"), 1):
        if re.search(r"\d,\d", line) and re.match(r"\s*[-+\d,]+[ \t;]+[-+\d]", line):
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # decimal commas
        if words := re.sub(r'[,;|"\x1a]', " ", line).split():
            rows.append((number, leading_numbers(words)))
    return rows


def leading_numbers(words: list[str]) -> list[float]:
    numbers = []
    for word in words:
        try:
            number = float(word)
        except ValueError:
            break
        if not math.isfinite(number):
            break
        numbers.append(number)
    return numbers
