import re

import pytest

from windray import InputError
from windray.cli.config import compose_settings
from windray.settings import PORTFOLIOS, load_settings


@pytest.mark.parametrize("portfolio", PORTFOLIOS)
def test_hydra_and_the_library_read_the_same_settings(portfolio):
    assert compose_settings([f"portfolio={portfolio}"]) == load_settings(portfolio)


def test_overrides_reach_every_level():
    settings = compose_settings(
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


@pytest.mark.parametrize("name", ["風, a=b (1)", "${oc.env:HOME}", "007", "???"])
def test_a_folder_name_stays_text(name):
    assert compose_settings([f"out={name}"]).out == name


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
        ("seed=1,2", "a run takes one value for each key"),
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
        compose_settings(["seed=3", override])
    assert "\n" not in str(error.value)
