"""Where flows are computed, and who hears of it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from windray.core.settings import Settings


@dataclass(frozen=True)
class Runner:
    """The default is threads, in silence."""

    settings: Settings | None = None
    say: Callable[[str], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)
    record: Callable[[dict[str, Any]], None] = lambda _: None
