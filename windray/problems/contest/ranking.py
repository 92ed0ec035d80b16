"""The contest's ranking of teams, with all its tie-breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

_WINNERS_POINTS = 5


class Answer(NamedTuple):
    power: float
    turbines: int


@dataclass(frozen=True)
class Team:
    name: str
    answers: Sequence[Answer | None]  # none where the layout is missing or invalid
    last_report: float | None = None  # seconds; an unknown one counts as the latest

    @property
    def valid(self) -> int:
        return sum(answer is not None for answer in self.answers)

    @property
    def turbines(self) -> int:
        return sum(answer.turbines for answer in self.answers if answer)


class Place(NamedTuple):
    rank: int
    team: Team
    points: list[int]  # for each problem


def rank(teams: Sequence[Team]) -> list[Place]:
    """Best first. Equals share a rank, and the next is skipped. Totals count as printed."""
    totals = [[round(a.power, 1) if a else -math.inf for a in team.answers] for team in teams]
    points = [
        [
            max(_WINNERS_POINTS - sum(other[i] > own[i] for other in totals), 0) if answer else 0
            for i, answer in enumerate(team.answers)
        ]
        for team, own in zip(teams, totals, strict=True)
    ]
    keys = [
        (
            -sum(won),
            -team.valid,
            team.turbines,
            math.inf if team.last_report is None else team.last_report,
        )
        for team, won in zip(teams, points, strict=True)
    ]
    ranks = [1 + sum(other < own for other in keys) for own in keys]
    return sorted(map(Place, ranks, teams, points), key=lambda place: place.rank)
