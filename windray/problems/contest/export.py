"""A formal submission: the kernel headers, a host driver and the settings in one source file."""

import re
from collections.abc import Iterator
from dataclasses import astuple, fields, is_dataclass
from pathlib import Path
from typing import Any

from windray.core.errors import InputError
from windray.core.settings import Proposal, Round, Settings
from windray.core.version import __version__
from windray.kernels import as_one_source

_TEMPLATES = Path(__file__).resolve().with_name("submission")
_TRUST_ORDER = ("anneal", "tabu", "beam", "greedy")  # as in submission/rounds.hpp
_TYPES = {int: "int", float: "double", Proposal: "Proposal", Round: "Round"}


def submission(team: str, settings: Settings) -> dict[str, str]:
    """The three files that the rules name, with their text."""
    if not re.fullmatch(r"[0-9]{1,2}", team):
        raise InputError(f"--team is {team!r}, but must be a number of two digits")
    for key in ("work", "start"):
        if getattr(settings, key) is not None:
            raise InputError(
                f"{key} cannot be exported: a submission runs alone, against the clock"
            )
    name = f"sc25team{int(team):02d}"
    source = as_one_source(_TEMPLATES / "main.cu").replace("// SETTINGS", _as_cpp(settings))
    files = {f"{name}.cu": f"// Team {name[-2:]}, exported by windray {__version__}.\n{source}"}
    for script in ("compile", "run"):
        files[f"{script}-{name}.sh"] = (
            (_TEMPLATES / f"{script}.sh").read_text().replace("@NAME@", name)
        )
    return files


def _as_cpp(settings: Settings) -> str:
    trust = [settings.portfolio.trust.get(name, 0.0) for name in _TRUST_ORDER]
    use_gpus = settings.device.kind != "cpu" and "anneal" in settings.portfolio.trust
    lines = [
        "namespace windray::settings {",
        "struct Round { double share; int anneals; double heat; };",
        _constant("time_limit", settings.time_limit),
        f"inline constexpr unsigned long long seed = {settings.seed % 2**64}ull;",
        _constant("cores", settings.cores if isinstance(settings.cores, int) else 0),
        _constant("use_gpus", int(use_gpus)),
        _constant("trust", trust),
        *(
            line
            for name in ("algorithm", "schedule", "gpu")
            for line in _section(name, getattr(settings, name))
        ),
        "}  // namespace windray::settings",
    ]
    return "\n".join(lines)


def _section(name: str, section: Any) -> Iterator[str]:
    yield f"namespace {name} {{"
    for entry in (entry for entry in fields(section) if entry.name != "plane"):
        if is_dataclass(value := getattr(section, entry.name)):
            yield from _section(entry.name, value)
        else:
            yield _constant(entry.name, value)
    yield "}"


def _constant(name: str, value: Any) -> str:
    if isinstance(value, list):
        return f"inline const std::vector<{_TYPES[type(value[0])]}> {name} = {_literal(value)};"
    return f"inline constexpr {_TYPES[type(value)]} {name} = {_literal(value)};"


def _literal(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value).lower()
    items = value if isinstance(value, list) else astuple(value)
    return "{" + ", ".join(map(_literal, items)) + "}"
