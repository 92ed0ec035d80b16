"""Which setting of a sweep wins, and on which problems."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from windray.journal import Record


class Case(NamedTuple):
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
    won: set[Case]  # problems on which its mean gap is the least
    gaps: dict[Case, float]


def setting_of(job: Record) -> str:
    varied = [f"{key}={value}" for key, value in job.start["varied"].items() if key != "seed"]
    return " ".join(varied) or f"portfolio={job.start['settings']['portfolio']['name']}"


def case_of(job: Record, problem: int) -> Case:
    return Case(job.start["input"]["name"], job.start["input"]["sha256"], problem)


class Comparison:
    def __init__(self, jobs: Sequence[Record]) -> None:
        self.jobs = jobs
        self.leaders: dict[Case, Record] = {}
        self.best: dict[Case, float] = {}
        for job in jobs:
            for problem, solution in job.best().items():
                if solution["power"] > self.best.get(case := case_of(job, problem), -math.inf):
                    self.leaders[case], self.best[case] = job, solution["power"]

    def gap(self, job: Record, problem: int, power: float) -> float:
        best = self.best[case_of(job, problem)]
        return 100 * (best - power) / abs(best) if best else 0.0

    def gaps(self, job: Record) -> dict[Case, float]:
        return {case_of(job, i): self.gap(job, i, best["power"]) for i, best in job.best().items()}

    def standings(self) -> list[Standing]:
        """Best first. Jobs that differ only in seed or input count as one setting."""
        by_case: dict[str, dict[Case, list[float]]] = defaultdict(lambda: defaultdict(list))
        by_seed: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for job in self.jobs:
            for case, gap in self.gaps(job).items():
                by_case[setting_of(job)][case].append(gap)
                by_seed[setting_of(job)][job.start["settings"]["seed"]].append(gap)
        means = {name: {c: fmean(g) for c, g in cases.items()} for name, cases in by_case.items()}
        least = {
            case: min(gaps.get(case, math.inf) for gaps in means.values()) for case in self.best
        }
        standings = []
        for name, gaps in means.items():
            seeds = [fmean(each) for each in by_seed[name].values()]
            spread = stdev(seeds) if len(seeds) > 1 else None
            won = {case for case, gap in gaps.items() if gap == least[case]}
            standings.append(Standing(name, fmean(gaps.values()), spread, len(seeds), won, gaps))
        return sorted(standings, key=lambda standing: standing.gap)
