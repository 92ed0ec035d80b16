"""Turns Hydra's sweep syntax into the jobs of a sweep, or into the search space of a tuning."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from hydra.core.override_parser.types import IntervalSweep, RangeSweep

from windray.cli.config import Composer, parse_override
from windray.core.errors import InputError
from windray.core.settings import Settings
from windray.runs.job import JobConfig
from windray.runs.tuning import Choice, Interval, Tuning

_MOST_JOBS = 10_000
_ONLY_VALUES = {"direction": "maximize", "n_jobs": 1, "storage": None}

_Values: TypeAlias = Interval | Choice


def plan(composer: Composer, overrides: Sequence[str]) -> list[JobConfig] | Tuning:
    """Checks all that can be checked before the first job."""
    given = dict(map(_parse, overrides))
    firsts = {key: each.values[0] for key, each in given.items() if isinstance(each, Choice)}
    sweeper = composer.hydra(_overrides(firsts))["sweeper"]
    planned = (f"{key}={values}" for key, values in (sweeper.get("params") or {}).items())
    values = dict(map(_parse, planned)) | given
    if "check_seeds" in sweeper:
        return _tuning(composer, values, sweeper)
    return _every_combination(composer, values)


def first_values(overrides: Sequence[str]) -> list[str]:
    return [f"{key}={values.extremes[0]}" for key, values in map(_parse, overrides)]


def _every_combination(composer: Composer, values: Mapping[str, _Values]) -> list[JobConfig]:
    choices = {}
    for key, each in values.items():
        if isinstance(each, Interval):
            raise InputError(f"{key}={each}: an interval needs hydra/sweeper=optuna")
        choices[key] = each.values
    if math.prod(map(len, choices.values())) > _MOST_JOBS:
        raise InputError(f"the sweep has more than {_MOST_JOBS:,} jobs")
    swept, configs = [key for key in choices if len(choices[key]) > 1], []
    for combination in itertools.product(*choices.values()):
        chosen = dict(zip(choices, combination, strict=True))
        settings = composer.settings(_overrides(chosen))
        configs.append(JobConfig(settings, {key: chosen[key] for key in swept}))
    return configs


def _tuning(composer: Composer, values: Mapping[str, _Values], sweeper: dict[str, Any]) -> Tuning:
    for key, only in _ONLY_VALUES.items():
        if sweeper[key] != only:
            raise InputError(
                f"hydra.sweeper.{key} is {sweeper[key]}, but can only be {only or 'null'}"
            )
    swept = {k: v for k, v in values.items() if isinstance(v, Interval) or len(v.values) > 1}
    fixed = {key: each.extremes[0] for key, each in values.items() if key not in swept}

    def compose(tuned: Mapping[str, str]) -> Settings:
        return composer.settings(_overrides(fixed | dict(tuned)))

    seeds = swept.pop("seed", None)
    if isinstance(seeds, Interval):
        raise InputError(f"seed={seeds}: seeds are not tuned; list those that each trial runs on")
    for key in (key for key in swept if key.startswith("site.")):
        raise InputError(
            f"{key}: tuning compares settings on one problem; sweep a site's keys with -m alone"
        )
    if not swept:
        raise InputError("there is nothing to tune; give a key a range, as in 'key=interval(1,2)'")
    for key, each in swept.items():
        for value in each.extremes:
            _check_extreme(compose, key, each, value)
    sampler = sweeper["sampler"] | {
        "n_startup_trials": sweeper["sampler"].get("n_startup_trials", 0)
    }
    if sampler["name"] not in ("tpe", "random"):
        raise InputError(f"hydra.sweeper.sampler.name is {sampler['name']}, not tpe or random")
    if (check_seeds := _whole(sweeper, "check_seeds", 0, 1000)) == 1:
        raise InputError("hydra.sweeper.check_seeds is 1, but a spread needs at least 2")
    return Tuning(
        swept,
        compose,
        [compose({"seed": seed}).seed for seed in seeds.values] if seeds else [compose({}).seed],
        _whole(sweeper, "n_trials", 1, _MOST_JOBS),
        check_seeds,
        sampler["name"],
        None if sampler["seed"] is None else _whole(sampler, "seed", 0, 2**32 - 1, "sampler."),
        _whole(sampler, "n_startup_trials", 0, _MOST_JOBS, "sampler."),
        sweeper["study_name"] and str(sweeper["study_name"]),
    )


def _check_extreme(
    compose: Callable[[Mapping[str, str]], Settings], key: str, values: _Values, value: str
) -> None:
    try:
        compose({key: value})
    except InputError as error:
        if isinstance(values, Interval) and "Integer" in str(error):
            hint = values._replace(whole=True)
            raise InputError(f"{key} takes whole numbers; write '{key}={hint}'") from None
        raise


def _whole(section: Mapping[str, Any], key: str, low: int, high: int, prefix: str = "") -> int:
    if type(value := section[key]) is not int or not low <= value <= high:
        raise InputError(
            f"hydra.sweeper.{prefix}{key} is {value}, but must be a whole number "
            f"from {low} to {high:,}"
        )
    return value


def _parse(override: str) -> tuple[str, _Values]:
    key, _, text = override.partition("=")
    parsed = parse_override(override)
    if parsed is None or not parsed.is_sweep_override():
        return key, Choice([text])
    if isinstance(sweep := parsed.value(), IntervalSweep):
        low, high, log = sweep.start, sweep.end, "log" in sweep.tags
        assert low is not None
        assert high is not None
        if not (0 if log else -math.inf) < low < high < math.inf:
            least = ", and lie above 0" * log
            raise InputError(f"{override}: an interval must rise between finite ends{least}")
        return key, Interval(low, high, log, whole=isinstance(low, int))
    values = list(itertools.islice(parsed.sweep_string_iterator(), _MOST_JOBS + 1))
    if not 0 < len(values) <= _MOST_JOBS:
        cause = f"more than {_MOST_JOBS:,} jobs" if values else "no value to sweep over"
        raise InputError(f"{override}: the sweep has {cause}")
    return key, Choice(values, ordered=isinstance(sweep, RangeSweep) and not sweep.shuffle)


def _overrides(values: Mapping[str, str]) -> list[str]:
    return [f"{key}={value}" for key, value in values.items()]
