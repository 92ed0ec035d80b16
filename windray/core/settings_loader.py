"""Merges conf/ and overrides into settings, and checks them."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from importlib import resources
from typing import Any

from windray.core.errors import InputError
from windray.core.settings import (
    ALGORITHMS,
    DEVICES,
    PORTFOLIOS,
    ROTORS,
    TINY,
    AlgorithmSettings,
    LesSettings,
    Settings,
)


def load_settings(portfolio: str = "all", /, **overrides: object) -> Settings:
    """The defaults in conf/ with some keys replaced, read without Hydra."""
    from omegaconf import OmegaConf

    def read(name: str) -> Any:
        return OmegaConf.create((resources.files("windray.conf") / f"{name}.yaml").read_text())

    if portfolio not in PORTFOLIOS:
        raise InputError(f"portfolio is {portfolio!r}, but must be one of {', '.join(PORTFOLIOS)}")
    top = read("config")
    del top["defaults"]
    groups = {
        "portfolio": read(f"portfolio/{portfolio}"),
        "device": read("device/auto"),
        "tracking": read("tracking/mlflow"),
        "algorithm": {
            each.name: read(f"algorithm/{each.name}") for each in fields(AlgorithmSettings)
        },
    }
    return to_settings(top, groups, overrides)


def to_settings(*layers: Any) -> Settings:
    """Merges OmegaConf trees or dictionaries into checked settings, or raises `InputError`."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        # As plain data, since a tree that Hydra has opened with `+key=` would admit any key.
        plain = [OmegaConf.to_container(OmegaConf.create(each), resolve=True) for each in layers]
        settings = OmegaConf.to_object(OmegaConf.merge(Settings, *plain))
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None
    assert isinstance(settings, Settings)
    _check_ranges(settings, "")
    _check_choices(settings)
    _check_les(settings.les)
    return settings


def _check_ranges(section: Any, prefix: str) -> None:
    for entry in fields(section):
        key, value = prefix + entry.name, getattr(section, entry.name)
        value = list(value.values()) if isinstance(value, Mapping) else value
        if value == [] and key != "site":
            raise InputError(f"{key} is empty")
        if value is None and entry.metadata.get("optional"):
            continue
        low, high = entry.metadata.get("range", (None, None))
        for item in value if isinstance(value, list) else [value]:
            if is_dataclass(item):
                _check_ranges(item, key + ".")
            elif low is not None and not (isinstance(item, int | float) and low <= item <= high):
                least = "above 0" if low == TINY else f"at least {low:g}"
                raise InputError(f"{key} is {item}, but must be {least} and at most {high:g}")


def _check_choices(settings: Settings) -> None:
    for key, count in (("workers", settings.workers), ("cores", settings.cores)):
        if count != "auto" and not (isinstance(count, int) and 1 <= count <= 4096):
            raise InputError(f"{key} is {count}, but must be auto or a number from 1 to 4096")
    if settings.work is not None and not 0 < settings.work < math.inf:
        raise InputError(f"work is {settings.work}, but must be a number of moves above 0")
    if settings.work is not None and (settings.device.kind == "cuda" or settings.cluster.address):
        raise InputError("a budget of work runs on this machine's CPU, not on GPUs or a cluster")
    for name in settings.portfolio.trust.keys() - ALGORITHMS:
        raise InputError(f"portfolio.trust names {name}, which is not in {', '.join(ALGORITHMS)}")
    if math.fsum(stage.share for stage in settings.schedule.rounds) > 1:
        raise InputError("the shares of schedule.rounds add up to more than 1")
    if not all(-360 <= each <= 360 for each in settings.flow.directions or ()):
        raise InputError("flow.directions must be degrees, from 0 to 360")
    if settings.device.kind not in DEVICES:
        raise InputError(
            f"device is {settings.device.kind}, but must be one of {', '.join(DEVICES)}"
        )


def _check_les(les: LesSettings) -> None:
    if not all(type(each) in (int, float) and -360 <= each <= 360 for each in les.directions):
        raise InputError(
            f"les.direction is {les.direction}, but must be degrees, or a list of them"
        )
    if len({each % 360 for each in les.directions}) < len(les.directions):
        raise InputError("les.direction names one direction twice")
    if les.weights and not (
        len(les.weights) == len(les.directions) and all(0 < each < math.inf for each in les.weights)
    ):
        raise InputError("les.weights must hold one number above 0 for each of les.direction")
    if les.rotors not in ROTORS:
        raise InputError(f"les.rotors is {les.rotors}, but must be one of {', '.join(ROTORS)}")
