"""The C++ inner loops, written once for CPU and GPU."""

import re
from pathlib import Path

_FOLDER = Path(__file__).resolve().parent
_LOCAL_INCLUDE = re.compile(r'^#include "(.+\.(?:hpp|cu))"$|^#pragma once$', re.MULTILINE)


def as_one_source(name: str | Path) -> str:
    """A source file with our headers written into it.

    CuPy caches binaries by the text of the source alone, and would miss a change in a header.
    """
    seen: set[Path] = set()

    def expand(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        return _LOCAL_INCLUDE.sub(
            lambda line: expand((path.parent / line[1]).resolve()) if line[1] else "",
            path.read_text(encoding="utf-8"),
        )

    return expand(_FOLDER / name)
