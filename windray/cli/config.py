"""Composes settings from conf/ and the command line, with Hydra."""

import difflib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from yaml import YAMLError

from windray.core.errors import InputError
from windray.core.settings import Settings
from windray.core.settings_loader import to_settings

# Free text, which Hydra's grammar would refuse, split or interpolate.
_TEXT_SETTING = re.compile(
    r"(out|start|flow\.points|cluster\.address|tracking\.uri|tracking\.experiment)=(?!null$)([^'\"].*)",
    re.DOTALL,
)
# Any key of a YAML input, which Hydra's tree of settings knows nothing of.
_SITE_KEY = re.compile(r"\+{0,2}site\.[^=]+=")
_SEVERAL = "several values need -m, which sweeps over them; a list is written [a,b]"


class Composer:
    def __init__(self, config_dir: Path | None = None) -> None:
        """`config_dir` holds the user's own groups, laid out like conf/."""
        ConfigStore.instance().store("schema", Settings)
        self._search: list[str] = []
        if config_dir is not None:
            if not config_dir.is_dir():
                raise InputError(f"{config_dir}: there is no such folder")
            address = QuotedString(f"file://{config_dir.resolve()}", Quote.single).with_quotes()
            self._search = [f"hydra.searchpath=[{address}]"]

    def settings(self, overrides: Sequence[str]) -> Settings:
        tree = self._compose(overrides)
        settings = to_settings(
            {key: value for key, value in _plain(tree).items() if key != "hydra"}
        )
        for match in filter(None, map(_TEXT_SETTING.fullmatch, overrides)):
            section, _, name = match[1].rpartition(".")
            setattr(getattr(settings, section) if section else settings, name, match[2])
        settings.site |= site_changes(overrides)
        return settings

    def hydra(self, overrides: Sequence[str]) -> dict[str, Any]:
        """Hydra's own part of the config, which names the sweeper."""
        return _plain(self._compose(overrides).hydra)

    def _compose(self, overrides: Sequence[str]) -> DictConfig:
        for_hydra = [
            each
            for each in map(_checked, overrides)
            if not (_TEXT_SETTING.fullmatch(each) or _SITE_KEY.match(each))
        ]
        with initialize_config_module("windray.conf", version_base="1.3"):
            try:
                return compose("config", self._search + for_hydra, return_hydra_config=True)
            except (HydraException, YAMLError):
                raise self._diagnose(for_hydra) from None

    def _diagnose(self, overrides: list[str]) -> InputError:
        """Finds the first override that Hydra refuses, and says why in the user's terms."""
        overrides = sorted(overrides, key=lambda each: not each.startswith("hydra/"))
        for count in range(len(overrides) + 1):
            try:
                compose("config", self._search + overrides[:count])
            except (HydraException, YAMLError) as error:
                culprit = overrides[count - 1] if count else "conf/config.yaml"
                return InputError(f"{culprit}: {_explain(error, culprit.partition('=')[0])}")
        return InputError("the settings cannot be combined")


def site_changes(overrides: Sequence[str]) -> dict[str, object]:
    changes = dict[str, object]()
    for each in filter(_SITE_KEY.match, overrides):
        if (parsed := parse_override(each)) is None or parsed.is_sweep_override():
            raise InputError(f"{each}: {_SEVERAL}")
        changes[each.partition("=")[0].partition(".")[2]] = parsed.value()
    return changes


def _plain(tree: DictConfig) -> dict[Any, Any]:
    plain = OmegaConf.to_container(tree)
    assert isinstance(plain, dict)
    return plain


def parse_override(override: str) -> Override | None:
    """Nothing for a setting that is free text."""
    if _TEXT_SETTING.fullmatch(_checked(override)):
        return None
    try:
        return OverridesParser.create().parse_override(override)
    except HydraException as error:
        raise InputError(f"{override}: {_explain(error, override.partition('=')[0])}") from None


def _checked(override: str) -> str:
    if "=" not in override:
        raise InputError(f"{override}: a setting is written key=value")
    return override


def _explain(error: Exception, key: str) -> str:
    if isinstance(error, MissingConfigException) and error.options:
        return f"{key} must be one of {', '.join(error.options)}"
    if isinstance(error, OverrideParseException):
        return "Hydra cannot parse this; text with special characters needs inner quotes"
    if isinstance(error, YAMLError):
        return " ".join(str(error).split())
    message = str(error.__cause__ or error).splitlines()[0]
    if message.startswith("Ambiguous value"):
        return _SEVERAL
    if message.startswith("Key ") and key.startswith("hydra.sweeper."):
        return "this sweeper has no such key; `--cfg hydra` lists those of hydra/sweeper=optuna"
    if message.startswith("Key ") and " not in " in message and key != "experiment":
        close = difflib.get_close_matches(key, list(_keys(_plain(compose("config")))), 1)
        return "there is no such key" + (f"; did you mean {close[0]}?" if close else "")
    return message


def _keys(tree: dict[Any, Any], prefix: str = "") -> Iterator[str]:
    for key, value in tree.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
