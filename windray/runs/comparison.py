"""Which setting of a sweep wins, and on which problems."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from windray.runs.journal import Journal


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
        best = self.best[instance_of(job, problem)]
        return 100 * (best - power) / abs(best) if best else 0.0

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
