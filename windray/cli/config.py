"""Composes a run's settings from conf/ and the command line, with Hydra."""

import difflib
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import OmegaConf

from windray.errors import InputError
from windray.settings import Settings, to_settings

# Free text, which Hydra's grammar would refuse, split or interpolate.
_TEXT_SETTING = re.compile(r"(out|tracking\.uri|tracking\.experiment)=([^'\"].*)", re.DOTALL)


def compose_settings(overrides: Sequence[str]) -> Settings:
    texts: dict[str, str] = {}
    for_hydra = []
    for override in overrides:
        if "=" not in override:
            raise InputError(f"{override}: a setting is written key=value")
        if (match := _TEXT_SETTING.fullmatch(override)) and match[2] != "null":
            texts[match[1]] = match[2]
        else:
            for_hydra.append(override)

    ConfigStore.instance().store("schema", Settings)
    with initialize_config_module("windray.conf", version_base="1.3"):
        try:
            settings = to_settings(compose("config", for_hydra))
        except HydraException:
            raise _diagnose(for_hydra) from None
    for key, text in texts.items():
        section, _, name = key.rpartition(".")
        setattr(getattr(settings, section) if section else settings, name, text)
    return settings


def show(overrides: Sequence[str]) -> int:
    print(OmegaConf.to_yaml(compose_settings(overrides)), end="")
    return 0


def _diagnose(overrides: Sequence[str]) -> InputError:
    """Finds the first override that Hydra refuses, and says why in the user's terms."""
    for count in range(len(overrides) + 1):
        try:
            compose("config", list(overrides[:count]))
        except HydraException as error:
            culprit = overrides[count - 1] if count else "conf/config.yaml"
            return InputError(f"{culprit}: {_explain(error, culprit.partition('=')[0])}")
    return InputError("the settings cannot be combined")


def _explain(error: HydraException, key: str) -> str:
    if isinstance(error, MissingConfigException) and error.options:
        return f"{key} must be one of {', '.join(error.options)}"
    if isinstance(error, OverrideParseException):
        return "Hydra cannot parse this; text with special characters needs inner quotes"
    message = str(error.__cause__ or error).splitlines()[0]
    if message.startswith("Ambiguous value"):
        return "a run takes one value for each key; a list is written [a,b]"
    if message.startswith("Key ") and " not in " in message:
        close = difflib.get_close_matches(
            key, list(_keys(OmegaConf.to_container(compose("config")))), 1
        )
        return "there is no such key" + (f"; did you mean {close[0]}?" if close else "")
    return message


def _keys(tree: Any, prefix: str = "") -> Iterator[str]:
    for key, value in tree.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
