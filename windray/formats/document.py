"""YAML and JSON as trees whose every value can name its file, line and key in an error."""

import copy
import difflib
import math
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from windray.core.arrays import Floats
from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.netcdf import read_netcdf
from windray.formats.text import Text
from windray.formats.units import LENGTH

REFUSAL = "this cannot be honoured"

_DEEPEST_INCLUDE = 20
_LENGTH = re.compile(r"(.*?)\s*(D|m|km|ft)?", re.IGNORECASE | re.DOTALL)


class _Mapping(dict[str, Any]):
    lines: dict[str, int]
    repeated: set[str]  # an error only where the key is used: published files repeat others


class _Include(NamedTuple):
    name: str


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def mapping(self, node: yaml.MappingNode) -> _Mapping:
        own = Counter(str(key.value) for key, _ in node.value)
        self.flatten_mapping(node)
        result = _Mapping({str(k.value): self.construct_object(v, True) for k, v in node.value})
        result.lines = {str(key.value): key.start_mark.line + 1 for key, _ in node.value}
        result.repeated = {key for key, times in own.items() if times > 1}
        return result


_Loader.add_constructor("tag:yaml.org,2002:map", _Loader.mapping)
_Loader.add_constructor("!include", lambda _, node: _Include(str(node.value)))


def parse_yaml(text: Text, context: ReadContext, depth: int = 0) -> "Node":
    try:
        value = yaml.load(text.content.rstrip("\x1a"), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise text.error(line, f"this is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{text.path}: this is not valid YAML: {error}") from None
    return Node(value, context, text.path, depth=depth)


@dataclass(frozen=True)
class Node:
    value: Any
    context: ReadContext
    path: Path
    line: int = 1
    key: str = ""
    depth: int = 0  # of includes

    def error(self, cause: str) -> InputError:
        return InputError(self.said(cause))

    def said(self, message: str) -> str:
        place = f"line {self.line}" if self.line else "as changed by the settings"
        return f"{self.path}, {place}: {self.key + ': ' if self.key else ''}{message}"

    def note(self, message: str) -> None:
        self.context.note(self.said(message))

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and self.value.get(key) is not None

    def __getitem__(self, key: str) -> "Node":
        if key not in self._mapping() or self.value[key] is None:
            raise self.error(f"{key} is missing")
        return self._child(key)

    def get(self, *keys: str) -> "Node | None":
        """The value at the end of a chain of keys, if all are there."""
        node = self
        for key in keys:
            if key not in node:
                return None
            node = node[key]
        return node

    def entries(self) -> Iterator[tuple[str, "Node"]]:
        return ((key, self[key]) for key in self._mapping() if key in self)

    def items(self) -> list["Node"]:
        """A lone value counts as a list of one."""
        if not isinstance(self.value, list):
            return [self]
        children = (
            replace(self, value=v, key=f"{self.key}[{i}]") for i, v in enumerate(self.value)
        )
        return [child._included() for child in children]

    def only(self, *known: str, cause: str = "there is no such key") -> "Node":
        for key in (key for key in self._mapping() if key not in known):
            close = difflib.get_close_matches(key, known, 1)
            hint = f"did you mean {close[0]}?" if close else f"windray knows {', '.join(known)}"
            raise self._child(key).error(f"{cause}; {hint}")
        return self

    def number(self, low: float = -math.inf, high: float = math.inf) -> float:
        try:
            number = math.nan if isinstance(self.value, bool) else float(self.value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise self.error(f"{self._shown()} is not a number")
        if not low <= number <= high:
            most = f" and at most {high:g}" if high < math.inf else ""
            raise self.error(f"{number:g} is out of range: it must be at least {low:g}{most}")
        return number

    def integer(self, low: int, high: int) -> int:
        if (number := self.number(low, high)) % 1:
            raise self.error(f"{number:g} is not a whole number")
        return int(number)

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.error(f"{self._shown()} is neither true nor false")
        return self.value

    def length(self, diameter: float | None, low: float = 0.0) -> float:
        """Metres, unless it is written like 2D (rotor diameters), 1.5 km or 300 ft."""
        match = _LENGTH.fullmatch(self.value.strip()) if isinstance(self.value, str) else None
        if not (match and match[2]):
            return self.number(low, 1e8)
        unit = diameter if match[2].lower() == "d" else LENGTH.factor_of(match[2])
        if unit is None:
            raise self.error("a length in diameters needs a turbine, and this input has none")
        return replace(self, value=match[1]).number(low / unit, 1e8 / unit) * unit

    def choice(self, options: Collection[str]) -> str:
        for option in options:
            if str(self.value).lower() == option.lower():
                return option
        raise self.error(f"{self._shown()} is not supported; it must be {' or '.join(options)}")

    def array(self, *shape: int, low: float = -math.inf) -> Floats:
        """A length of -1 in the shape stands for any."""
        try:
            array = np.array(self.value, float, ndmin=1)
        except (TypeError, ValueError, OverflowError):
            raise self.error("this must be numbers, in rows of one length") from None
        if not (array.size and np.isfinite(array).all() and (array >= low).all()):
            raise self.error("this must be numbers" + (f" from {low:g} up" * (low > -math.inf)))
        wanted = tuple(has if n < 0 else n for n, has in zip(shape, array.shape, strict=False))
        if shape and (len(shape) != array.ndim or wanted != array.shape):
            sizes = (" by ".join("N" if n < 0 else str(n) for n in s) for s in (array.shape, shape))
            raise self.error("there are {} numbers here, but {} are needed".format(*sizes))
        return array

    def without(self, *keys: str) -> "Node":
        """For the keys that the caller has dealt with."""
        if not any(key in self for key in keys):
            return self
        rest = copy.copy(self.value)
        for key in keys:
            rest.pop(key, None)
        return replace(self, value=rest)

    def changed(self, keys: Sequence[str], value: object) -> "Node":
        """With another value at the end of a chain of keys, or of places in lists."""
        if not keys:
            self.context.digest.update(repr((self.key, value)).encode())
            return replace(self, value=value)
        key, own = keys[0], copy.copy(self.value)
        if isinstance(own, list):
            if not (key.isdecimal() and int(key) < len(own)):
                raise self.error(
                    f"this is a list, so {key} must be a place from 0 to {len(own) - 1}"
                )
            own[int(key)] = self.items()[int(key)].changed(keys[1:], value).value
            return replace(self, value=own)
        name = f"{self.key}.{key}" if self.key else key
        child = (
            self[key] if self._mapping().get(key) is not None else replace(self, value={}, key=name)
        )
        own[key] = child.changed(keys[1:], value).value
        if isinstance(own, _Mapping):
            own.lines = own.lines | {key: 0}
        return replace(self, value=own)

    def first(self, *keys: str) -> "Node | None":
        """The value under whichever spelling of a key is used."""
        found = [self[key] for key in keys if key in self]
        if len(found) > 1:
            raise found[1].error(f"{found[0].key} is given too, and means the same")
        return next(iter(found), None)

    def file(self) -> Text:
        """The file that this value names, from the folder of its own file."""
        return self.context.text(self.named_file())

    def named_file(self) -> Path:
        if not isinstance(self.value, str) or "\0" in self.value:
            raise self.error(f"{self._shown()} is not the name of a file")
        path = self.path.parent / os.path.expanduser(self.value)  # noqa: PTH111
        if not os.path.isfile(path):  # noqa: PTH113
            raise self.error(f"there is no file {path}")
        return path

    def _mapping(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            raise self.error(f"keys and values are needed here, not {self._shown()}")
        return self.value

    def _child(self, key: str) -> "Node":
        line = self.value.lines[key] if isinstance(self.value, _Mapping) else self.line
        name = f"{self.key}.{key}" if self.key else key
        child = replace(self, value=self.value[key], line=line, key=name)
        if isinstance(self.value, _Mapping) and key in self.value.repeated:
            raise child.error("this key is given twice")
        return child._included()

    def _included(self) -> "Node":
        if not isinstance(self.value, _Include):
            return self
        named = replace(self, value=self.value.name)
        if self.depth >= _DEEPEST_INCLUDE:
            raise self.error("the files include each other without end")
        if (path := named.named_file()).suffix.lower() == ".nc":
            return replace(self, value=read_netcdf(path, self.context))
        return parse_yaml(named.file(), self.context, self.depth + 1)._included()

    def _shown(self) -> str:
        kinds: dict[type, str] = {list: "a list", dict: "a mapping", type(None): "nothing"}
        shown = (name for kind, name in kinds.items() if isinstance(self.value, kind))
        return next(shown, None) or repr(self.value)[:40]
