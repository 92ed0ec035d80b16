"""The errors that a user is told of in one line."""

import importlib
import re
from typing import Any


class InputError(ValueError):
    """A file, argument or setting that cannot be used. The message names the place and cause."""


class ComputationError(RuntimeError):
    """Good input for which no trustworthy result was reached. The message says what to try."""


def brief(error: BaseException) -> str:
    """The first line, less any credentials in a URL."""
    line = re.sub(r"://\S*@", "://", str(error).strip().partition("\n")[0])
    return f"{type(error).__name__}: {line[:200]}"


def import_extra(name: str, needed_for: object, extra: str = "sites") -> Any:
    """A library that only some runs need."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{needed_for} needs {name}, from the {extra} extra: pip install '.[{extra}]'"
        ) from None
