import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import problem_file

from windray import ContestProblem, InputError, generate, read_problems
from windray.core.arrays import as_layout
from windray.formats.text import write_atomically
from windray.problems.contest.layout_file import figures, format_layout, read_layout
from windray.problems.contest.problem_file import parse_problems

CLEAN = "3 2 1.5 4\n8.5 9 10\n11 12.25 0\n1 1 2 1\n7\n"
PROBLEM = ContestProblem(np.ones((6, 9)), 2.5, 3)
LAYOUT = "X=9 Y=6 Dmin=2.500000 Nmax=3 (Problem 7)\n8 0\n1 5\n"


def parse(data):
    problems = parse_problems(data.encode() if isinstance(data, str) else data, Path("in.txt"))
    return [(p.wind.tolist(), p.min_distance, p.max_turbines) for p in problems]


def test_rows_run_from_south_to_north():
    assert parse(CLEAN) == [([[8.5, 9, 10], [11, 12.25, 0]], 1.5, 4), ([[7]], 2, 1)]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        ("# 風速\n" + CLEAN.replace(" ", "\N{IDEOGRAPHIC SPACE}")).encode("shift_jis"),
        ("Größe der Fläche\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", " # note, 1,5 2\n"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", ","),
        CLEAN.replace(" ", ", "),
        CLEAN.replace(" ", ";"),
        CLEAN.replace("12.25", "+1.225E1"),
        CLEAN.strip(),
        "Final round 2025\n\n" + CLEAN,
        "2025 final round\n" + CLEAN,
    ],
)
def test_files_as_people_save_them_read_alike(saved):
    assert parse(saved) == parse(CLEAN)


@given(st.lists(st.text(" \t\n", min_size=1, max_size=3), min_size=15, max_size=15))
def test_line_structure_means_nothing(gaps):
    assert parse(
        "".join(gap + word for gap, word in zip(gaps, CLEAN.split(), strict=True))
    ) == parse(CLEAN)


@given(st.integers(0, len(CLEAN)), st.integers(0, 6), st.binary(max_size=6))
def test_damage_gives_problems_or_an_input_error(place, cut, junk):
    try:
        outcome = parse(CLEAN[:place].encode() + junk + CLEAN[place + cut :].encode())
    except InputError as error:
        outcome = str(error).startswith("in.txt")
    assert outcome


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "in.txt: no problem found"),
        ("  \n# only words\n", "in.txt: no problem found"),
        ("3 2 1.5 4\n8 9 10\n11\n", "line 3: problem 0: the file ends after 4 of the map's 3 x 2"),
        (CLEAN + "5 5\n", "line 6: problem 2: 2 left-over number(s)"),
        (CLEAN.replace("12.25", "nan"), "line 3: problem 0: the speed at x=1 y=1 is nan"),
        (CLEAN.replace("\n7", "\n-7"), "line 5: problem 1: the speed at x=0 y=0 is -7"),
        (CLEAN.replace("10", "1O"), "line 2: '1O' is not a number"),
        (CLEAN.replace("9 10", "9-10"), "line 2: '9-10' is not a number"),
        (CLEAN.replace("3 2", "3 Z"), "line 1: 'Z' is not a number"),
        (CLEAN.replace(".", ","), "line 1: a comma here may be a decimal comma"),
        (CLEAN.replace("3 2", "-3 2"), "line 1: problem 0: the grid is -3 x 2"),
        (CLEAN.replace("3 2", "3.5 2"), "line 1: problem 0: X must be a whole number"),
        (CLEAN.replace("1.5 4", "1.5 0"), "line 1: problem 0: Nmax must be at least 1"),
        ("90000 90000 1 1\n", "line 1: problem 0: the grid is 90000 x 90000; the limits are"),
    ],
)
def test_errors_name_the_place_and_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(text)


def test_generated_problems_survive_a_round_trip(tmp_path):
    problems = generate("easy", 3)
    for read, made in zip(
        read_problems(problem_file(tmp_path / "p", problems)), problems, strict=True
    ):
        assert np.array_equal(read.wind, made.wind)
        assert (read.min_distance, read.max_turbines) == (made.min_distance, made.max_turbines)


def test_output_has_the_contests_c_formats():
    assert format_layout(7, PROBLEM, as_layout([(1, 5), (8, 0)])) == LAYOUT
    assert figures(7, 12, 3456.78) == "problem=07 used=  12 power_kW=    3456.8"


@pytest.mark.parametrize(
    "saved",
    [
        LAYOUT.encode(),
        LAYOUT.replace("\n", "\r\n").encode("utf-16"),
        LAYOUT.replace(" ", ",").encode(),
    ],
)
def test_layouts_are_read_back(tmp_path, saved):
    (tmp_path / "layout_t_p07.txt").write_bytes(saved)
    assert read_layout(tmp_path, 7, PROBLEM).tolist() == [[8, 0], [1, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUT.replace("Problem 7", "Problem 1"), "line 1: the header should be"),
        (LAYOUT.replace("8 0", "eight 0"), "line 2: 'eight' is not a number"),
        (LAYOUT + "4\n", "line 4: the last turbine has an x but no y"),
        (LAYOUT + "4.5 3\n", "line 4: 4.5 is not the number of a cell"),
        (LAYOUT + "9 3\n", "the turbine at 9 3 is outside"),
        (LAYOUT + "2 3\n", "2 3 and 1 5 are 2.236 apart"),
        (LAYOUT + "4 0\n0 0\n", "4 turbines, but Nmax is 3"),
    ],
)
def test_bad_layouts_are_explained(tmp_path, text, message):
    (tmp_path / "layout_t_p07.txt").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        read_layout(tmp_path, 7, PROBLEM)


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = tmp_path / "layout"
    write_atomically(path, "old")
    with path.open() as reader:
        write_atomically(path, "new")
        assert (reader.read(), path.read_text()) == ("old", "new")
    (tmp_path / "folder").mkdir()
    with pytest.raises(IsADirectoryError, match="folder"):
        write_atomically(tmp_path / "folder", "text")
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["folder", "layout"]
