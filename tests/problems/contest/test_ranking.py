import pytest

from windray.problems.contest.ranking import Answer, Team, rank


def order(*teams):
    return [(place.rank, place.team.name, sum(place.points)) for place in rank(teams)]


def test_equal_totals_share_points_and_the_next_rank_is_skipped():
    powers = [9, 8.01, 8.04, 7, 6, 5, 4]
    places = rank([Team(str(power), [Answer(power, 1)]) for power in powers])
    assert [place.points for place in places] == [[5], [4], [4], [2], [1], [0], [0]]
    assert [place.rank for place in places] == [1, 2, 2, 4, 5, 6, 6]


def test_more_valid_answers_break_a_tie():
    five_ahead = [Team(f"t{i}", [Answer(1, 1), Answer(9, 1)]) for i in range(5)]
    steady, lucky = (
        Team("steady", [Answer(5, 9), Answer(0, 9)]),
        Team("lucky", [Answer(5, 1), None]),
    )
    assert order(lucky, steady, *five_ahead)[-2:] == [(6, "steady", 5), (7, "lucky", 5)]


@pytest.mark.parametrize(
    ("winner", "loser"),
    [((3, 500.0), (4, 1.0)), ((3, 1.0), (3, 2.0)), ((3, 599.0), (3, None))],
    ids=["fewer turbines", "earlier report", "a known time"],
)
def test_later_tie_breaks(winner, loser):
    teams = [Team(name, [Answer(7, n)], at) for name, (n, at) in (("b", loser), ("a", winner))]
    assert order(*teams) == [(1, "a", 5), (2, "b", 5)]
