"""Which setting of a sweep wins, and on which problems."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from windray.runs.journal import Journal

GAP_METRIC = "gap_percent"  # its name in MLflow
_SHOWN = ("aep_mwh", "cable_km", "lcoe")


class Instance(NamedTuple):
    """One problem of one input."""

    input: str
    sha256: str
    problem: int


@dataclass(frozen=True)
class Standing:
    """Gaps are in percent below the best power that any job reached on the problem."""

    setting: str
    gap: float
    spread: float | None  # the standard deviation of the mean gap over seeds
    seeds: int
    won: set[Instance]  # problems on which its mean gap is the least
    gaps: dict[Instance, float]


class Verdict(NamedTuple):
    """The best trial's setting, and its gain over the defaults on seeds that no trial used."""

    best: dict[str, str]
    gain_percent: float | None = None
    spread_percent: float | None = None  # the standard deviation of the gain over those seeds
    seeds: int = 0

    def __str__(self) -> str:
        text = "Best setting: " + " ".join(f"{key}={value}" for key, value in self.best.items())
        if self.gain_percent is None or self.spread_percent is None:
            return f"{text}\nIt has not been checked on fresh seeds, so it may have been luck"
        text += (
            f"\nOn {self.seeds} fresh seeds it gains {self.gain_percent:+.3f}% over the defaults, "
            f"with a spread over seeds of {self.spread_percent:.3f}%"
        )
        return text + "; that shows no gain" * (self.gain_percent <= self.spread_percent)


def gap_percent(power: float, best: float) -> float:
    return 100 * (best - power) / abs(best) if best else 0.0


def setting_of(job: Journal) -> str:
    varied = [f"{key}={value}" for key, value in job.start["varied"].items() if key != "seed"]
    return " ".join(varied) or f"portfolio={job.start['settings']['portfolio']['name']}"


def instance_of(job: Journal, problem: int) -> Instance:
    return Instance(job.start["input"]["name"], job.start["input"]["sha256"], problem)


class Comparison:
    def __init__(self, jobs: Sequence[Journal]) -> None:
        self.jobs = jobs
        self.leaders: dict[Instance, Journal] = {}
        self.best: dict[Instance, float] = {}
        for job in jobs:
            for problem, solution in job.best().items():
                if solution["power"] > self.best.get(
                    instance := instance_of(job, problem), -math.inf
                ):
                    self.leaders[instance], self.best[instance] = job, solution["power"]

    def gap(self, job: Journal, problem: int, power: float) -> float:
        return gap_percent(power, self.best[instance_of(job, problem)])

    def gaps(self, job: Journal) -> dict[Instance, float]:
        return {
            instance_of(job, i): self.gap(job, i, best["power"]) for i, best in job.best().items()
        }

    def standings(self) -> list[Standing]:
        """Best first. Jobs that differ only in seed or input count as one setting."""
        by_instance: dict[str, dict[Instance, list[float]]] = defaultdict(lambda: defaultdict(list))
        by_seed: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for job in self.jobs:
            for instance, gap in self.gaps(job).items():
                by_instance[setting_of(job)][instance].append(gap)
                by_seed[setting_of(job)][job.start["settings"]["seed"]].append(gap)
        means = {
            name: {c: fmean(g) for c, g in instances.items()}
            for name, instances in by_instance.items()
        }
        least = {
            instance: min(gaps.get(instance, math.inf) for gaps in means.values())
            for instance in self.best
        }
        standings = []
        for name, gaps in means.items():
            seeds = [fmean(each) for each in by_seed[name].values()]
            spread = stdev(seeds) if len(seeds) > 1 else None
            won = {instance for instance, gap in gaps.items() if gap == least[instance]}
            standings.append(Standing(name, fmean(gaps.values()), spread, len(seeds), won, gaps))
        return sorted(standings, key=lambda standing: standing.gap)


def changes_site(jobs: Sequence[Journal]) -> bool:
    return len({str(job.start["settings"].get("site")) for job in jobs}) > 1


def figures_table(jobs: Sequence[Journal]) -> tuple[list[str], list[list[str]]]:
    """Titles and rows. Jobs that changed the site solved different problems, and so have no
    gaps."""
    results = [job.best()[0] for job in jobs]
    figures = [
        {"turbines": best["turbines"], job.kind.total_metric: job.kind.sign * best["power"]}
        | {key: value for key, value in best.get("figures", {}).items() if key in _SHOWN}
        for job, best in zip(jobs, results, strict=True)
    ]
    keys = list(dict.fromkeys(key for each in figures for key in each))
    rows = [
        [job.start["name"], *(f"{own[key]:,.7g}" if key in own else "" for key in keys)]
        for job, own in zip(jobs, figures, strict=True)
    ]
    return ["job", *keys], rows
