"""A sweep in which Optuna chooses each setting from how the earlier ones did."""

import contextlib
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any, NamedTuple

import yaml

from windray.core.errors import InputError, import_extra
from windray.core.settings import Settings
from windray.formats.text import write_atomically
from windray.problems.input import Input
from windray.runs.comparison import Verdict, gap_percent
from windray.runs.job import Job
from windray.runs.sweep import Sweep
from windray.runs.terminal import say

RESULTS_NAME = "optimization_results.yaml"  # as Hydra's own Optuna plug-in writes it
DEFAULT = "default"  # how a job is labelled that leaves the tuned keys alone
_DIGITS = 4  # of a value, counted from the size of its interval


class Interval(NamedTuple):
    low: float
    high: float
    log: bool = False
    whole: bool = False

    def __str__(self) -> str:
        text = "interval({},{})".format(*self.extremes)
        text = f"int({text})" if self.whole else text
        return f"tag(log,{text})" if self.log else text

    @property
    def extremes(self) -> Sequence[str]:
        return [str(int(end) if self.whole else end) for end in (self.low, self.high)]

    def suggest(self, trial: Any, key: str) -> str:
        if self.whole:
            return str(trial.suggest_int(key, int(self.low), int(self.high), log=self.log))
        value = trial.suggest_float(key, self.low, self.high, log=self.log)
        # Rounded, so that the value which is printed is short, and is the very one that ran.
        size = min(self.high - self.low, value if self.log else math.inf)
        rounded = round(value, _DIGITS - math.ceil(math.log10(size)))
        return str(min(max(rounded, self.low), self.high))


class Choice(NamedTuple):
    values: Sequence[str]
    ordered: bool = False  # as in a range, whose neighbouring values do about equally well

    def __str__(self) -> str:
        return ",".join(self.values)

    @property
    def extremes(self) -> Sequence[str]:
        return [self.values[0], self.values[-1]] if self.ordered else self.values

    def suggest(self, trial: Any, key: str) -> str:
        if self.ordered:
            return self.values[int(trial.suggest_int(key, 0, len(self.values) - 1))]
        return str(trial.suggest_categorical(key, self.values))


@dataclass(frozen=True)
class Tuning:
    """conf/hydra/sweeper/optuna.yaml explains the numbers."""

    space: Mapping[str, Interval | Choice]
    compose: Callable[[Mapping[str, str]], Settings]  # with these values for the tuned keys
    seeds: Sequence[int]  # each trial runs on all of them
    trials: int
    check_seeds: int
    sampler: str
    sampler_seed: int | None
    startup_trials: int
    name: str | None


def tune(sources: Sequence[Input], tuning: Tuning, stop: threading.Event) -> int:
    """Returns the exit status."""
    optuna = import_extra("optuna", "tuning", extra="tune")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    defaults = tuning.compose({})
    for source in sources:
        Job(source, defaults)  # checks it before anything is written
    size = len(sources) * (tuning.trials * len(tuning.seeds) + 2 * tuning.check_seeds)
    say(f"Tuning takes {size} jobs, of at most {defaults.time_limit:g} s each")
    title = tuning.name or f"Tuning of {', '.join(tuning.space)}"
    swept = {key: str(values) for key, values in tuning.space.items()}
    with Sweep(title, swept, sources, defaults, size, stop) as sweep:
        tuner = _Tuner(sweep, sources, tuning)
        trials = tuner.run_trials(optuna)
        if not trials:
            sweep.finish()
            if not stop.is_set():
                raise InputError("no trial had valid settings")
        else:
            best = max(trials, key=lambda trial: trial.score)
            verdict = tuner.check(best.values)
            sweep.finish(tuning=verdict._asdict())
            say(str(verdict))
            write_atomically(sweep.folder / RESULTS_NAME, _format_results(best))
    return sweep.conclude()


class _Trial(NamedTuple):
    values: dict[str, str]
    score: float  # the mean gain over the first trial, in percent


class _Tuner:
    def __init__(self, sweep: Sweep, sources: Sequence[Input], tuning: Tuning) -> None:
        self._sweep, self._sources, self._tuning = sweep, sources, tuning

    def run_trials(self, optuna: Any) -> list[_Trial]:
        """Those that ran to their end."""
        tuning, trials, first = self._tuning, [], None
        sampler = (
            optuna.samplers.TPESampler(
                seed=tuning.sampler_seed, n_startup_trials=tuning.startup_trials
            )
            if tuning.sampler == "tpe"
            else optuna.samplers.RandomSampler(seed=tuning.sampler_seed)
        )
        study = optuna.create_study(direction="maximize", sampler=sampler)
        for _ in range(tuning.trials):
            trial = study.ask()
            values = {key: each.suggest(trial, key) for key, each in tuning.space.items()}
            try:
                settings = tuning.compose(values)
            except InputError as error:  # values that are valid alone may not be so together
                say(f"windray: a trial is left out, because {error}")
                study.tell(trial, state=optuna.trial.TrialState.FAIL)
                continue
            if (powers := self._powers(settings, values, tuning.seeds)) is None:
                break
            first = first or powers
            trials.append(_Trial(values, _gain_percent(powers, first)))
            study.tell(trial, trials[-1].score)
        return trials

    def check(self, best: dict[str, str]) -> Verdict:
        """The best of many trials is partly the luckiest, so its own score would overstate it."""
        tuning, gains = self._tuning, []
        tuned, defaults = tuning.compose(best), tuning.compose({})
        fresh = max(tuning.seeds) + 1
        for seed in range(fresh, fresh + tuning.check_seeds):
            ours = self._powers(tuned, best, [seed])
            theirs = self._powers(defaults, dict.fromkeys(best, DEFAULT), [seed])
            if ours is None or theirs is None:
                break
            gains.append(_gain_percent(ours, theirs))
        if len(gains) < 2:
            return Verdict(best)
        return Verdict(best, fmean(gains), stdev(gains), len(gains))

    def _powers(
        self, settings: Settings, label: Mapping[str, str], seeds: Sequence[int]
    ) -> list[float] | None:
        """On every problem and seed, or nothing if the sweep is stopped first."""
        powers = []
        for source in self._sources:
            for seed in seeds:
                job = Job(source, replace(settings, seed=seed), {**label, "seed": str(seed)})
                if (reached := self._sweep.run(job)) is None:
                    return None
                powers += [reached[problem] for problem in sorted(reached)]
        return powers


def _gain_percent(powers: Sequence[float], baseline: Sequence[float]) -> float:
    """Every problem counts alike, as in the contest's ranking."""
    return fmean(-gap_percent(*pair) for pair in zip(powers, baseline, strict=True))


def _format_results(best: _Trial) -> str:
    values = {key: _as_number(text) for key, text in best.values.items()}
    results = {"name": "optuna", "best_params": values, "best_value": best.score}
    return yaml.safe_dump(results, sort_keys=False)


def _as_number(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
