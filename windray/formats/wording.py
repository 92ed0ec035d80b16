"""Small helpers for the lines that say how a file was understood."""

import json
import re
from collections.abc import Iterable

_MOST_LISTED = 6


def listed(items: Iterable[object]) -> str:
    names = list(map(str, items))
    more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    return ", ".join(name[:62] for name in names[:_MOST_LISTED]) + more


def advice_on(option: str, *, can_be_given: bool) -> str:
    """Not every choice has an option, and a layout on the command line has no place for any."""
    if not can_be_given:
        return "change the file to say which is meant"
    return f"beside the file's name, write for example `{option}`"


def quoted(text: str) -> str:
    """As it must be typed in YAML."""
    is_plain = re.fullmatch(
        r"-?(0|[1-9]\d*)(\.\d+)?|(?!(?i:yes|no|on|off|null)$)[^\W\d][\w.]*( \w+)*", text
    )
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
