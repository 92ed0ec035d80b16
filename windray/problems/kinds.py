"""The table of the kinds of problem, and the reading of any input by it."""

import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from windray.core.errors import InputError
from windray.formats.text import YAML_SUFFIXES, read_bytes
from windray.problems.input import Input, Kind

if TYPE_CHECKING:
    from windray.problems.yaml_input import YamlInput

# Named, not imported, so that a contest run loads none of the others.
KINDS = {
    "contest": "windray.problems.contest.input:ContestInput",
    "site": "windray.problems.site.input:SiteInput",
    "lattice": "windray.problems.lattice.input:LatticeInput",
    "packing": "windray.problems.packing.input:PackingInput",
}
_TEXT_KIND, _DEFAULT_YAML_KIND = "contest", "site"


def kinds_named(name: str) -> dict[str, Kind]:
    """By objective; the usual one has no name."""
    source = pkgutil.resolve_name(KINDS[name])
    return {"": source.kind, **source.objectives}


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in YAML_SUFFIXES


def read_input(
    path: Path, changes: Mapping[str, object] | None = None, *, with_flow: bool = True
) -> Input:
    """`changes` replace keys of a YAML file, as the settings `site.KEY` do. Without the flow,
    the caller must see to `needs_flow`."""
    if is_yaml(path):
        return read_yaml_input(path, changes, with_flow=with_flow)
    for key in changes or ():
        raise InputError(f"site.{key}: {path} is a contest file, which has no keys to change")
    source: Input = pkgutil.resolve_name(KINDS[_TEXT_KIND])(path, read_bytes(path))
    return source


def read_yaml_input(
    path: Path, changes: Mapping[str, object] | None = None, *, with_flow: bool = True
) -> "YamlInput":
    """Every kind but the contest's is written in YAML, and named by its key `kind`."""
    from windray.formats.context import ReadContext
    from windray.formats.document import parse_yaml

    context = ReadContext()
    document = parse_yaml(context.text(path), context)
    for key, value in (changes or {}).items():
        document = document.changed(key.split("."), value)
    given, names = document.get("kind"), [name for name in KINDS if name != _TEXT_KIND]
    name = given.choice(names) if given else _DEFAULT_YAML_KIND
    source: YamlInput = pkgutil.resolve_name(KINDS[name])(document)
    source.changes = changes or {}
    if with_flow and source.needs_flow:
        from windray.flow.runner import Runner

        source.add_flow(Runner())
    return source
