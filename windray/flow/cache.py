"""Where flows are kept between runs."""

import os
from pathlib import Path


def folder(kind: str) -> Path:
    if own := os.environ.get("WINDRAY_CACHE"):
        return Path(own).expanduser() / kind
    home = os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("XDG_CACHE_HOME") or home, "windray", kind)
