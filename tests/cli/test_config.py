import re

import pytest

from windray import InputError
from windray.cli.config import Composer
from windray.cli.sweeper import plan
from windray.core.settings import PORTFOLIOS
from windray.core.settings_loader import load_settings


@pytest.mark.parametrize("portfolio", PORTFOLIOS)
def test_hydra_and_the_library_read_the_same_settings(portfolio):
    assert Composer().settings([f"portfolio={portfolio}"]) == load_settings(portfolio)


def test_overrides_reach_every_level():
    settings = Composer().settings(
        [
            "workers=3",
            "device=cpu",
            "tracking=none",
            "algorithm.tabu.tenure=[1,2]",
            "schedule.rounds.0.heat=0.5",
        ]
    )
    assert (settings.workers, settings.device.kind, settings.tracking.enabled) == (3, "cpu", False)
    assert settings.algorithm.tabu.tenure == [1, 2]
    assert settings.schedule.rounds[0].heat == 0.5


def test_a_users_own_beam_settings_need_no_keys_for_crystals(tmp_path):
    (tmp_path / "algorithm").mkdir()
    (tmp_path / "algorithm/mine.yaml").write_text(
        "{width: 64, strip_rows: [2], strides: [1], tolls: [0.5], prices: [0]}"
    )
    settings = Composer(tmp_path).settings(["algorithm@algorithm.beam=mine"])
    assert (settings.algorithm.beam.width, settings.algorithm.beam.strides) == (64, [1])


@pytest.mark.parametrize("name", ["風, a=b (1)", "${oc.env:HOME}", "007", "???"])
def test_a_folder_name_stays_text(name):
    assert Composer().settings([f"out={name}"]).out == name


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("timelimit=5", "timelimit=5: there is no such key; did you mean time_limit?"),
        ("algorithm.tabu.tenur=5", "did you mean algorithm.tabu.tenure?"),
        ("+extra=1", "extra"),
        ("time_limit=soon", "time_limit=soon: Value 'soon'"),
        ("time_limit=0", "time_limit is 0.0, but must be above 0"),
        ("time_limit=nan", "time_limit is nan"),
        ("seed=1.5", "seed=1.5: Value '1.5'"),
        ("seed=1,2", "several values need -m"),
        ("seed=(", "Hydra cannot parse this"),
        ("seed=${nowhere}", "nowhere"),
        ("workers=many", "workers is many, but must be auto or a number"),
        ("portfolio=best", "portfolio must be one of all, anneal, beam, greedy, tabu"),
        ("algorithm.tabu.half_rows=9", "algorithm.tabu.half_rows is 9, but must be"),
        ("algorithm.beam.strides=[]", "algorithm.beam.strides is empty"),
        ("algorithm.beam.strides=2", "algorithm.beam.strides"),
        ("schedule.rounds.0.share=0.9", "add up to more than 1"),
        ("+portfolio.trust.magic=1", "portfolio.trust names magic"),
        ("60", "60: a setting is written key=value"),
    ],
)
def test_a_wrong_key_or_value_is_one_clear_line(override, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        Composer().settings(["seed=3", override])
    assert "\n" not in str(error.value)


def test_a_sweep_is_every_combination():
    variants = plan(Composer(), ["seed=range(2)", "algorithm.tabu.tenure=[1],[2,3]", "out=a,b"])
    assert [(v.settings.seed, v.settings.algorithm.tabu.tenure) for v in variants] == [
        (0, [1]),
        (0, [2, 3]),
        (1, [1]),
        (1, [2, 3]),
    ]
    assert variants[1].varied == {"seed": "0", "algorithm.tabu.tenure": "[2,3]"}
    assert {variant.settings.out for variant in variants} == {"a,b"}


@pytest.mark.parametrize(("name", "jobs"), [("algorithms", 4), ("seeds", 1), ("heat", 4)])
def test_ready_experiments_yield_to_the_command_line(name, jobs):
    variants = plan(Composer(), [f"experiment={name}", "seed=9", "time_limit=5"])
    assert len({repr(variant.settings) for variant in variants}) == jobs
    assert {(v.settings.seed, v.settings.time_limit) for v in variants} == {(9, 5)}


def test_a_bad_value_anywhere_in_a_sweep_is_found_before_it_starts():
    with pytest.raises(InputError, match="portfolio must be one of"):
        plan(Composer(), ["portfolio=anneal,tabboo"])


def test_a_broken_config_file_is_named(tmp_path):
    (tmp_path / "portfolio").mkdir()
    (tmp_path / "portfolio/mine.yaml").write_text("name: [mine\ntrust: 1")
    with pytest.raises(InputError, match=r"mine\.yaml.*line"):
        Composer(tmp_path).settings(["portfolio=mine"])
