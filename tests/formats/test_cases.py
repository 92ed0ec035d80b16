"""Every awkward input in cases/ gives the energy of its plain twin."""

import csv
import re
import shutil
from pathlib import Path

import pytest

from windray import InputError
from windray.problems.kinds import read_yaml_input

CASES = Path(__file__).with_name("cases")
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))

# These are ambiguous or wrong: what their errors say, and the change that each error asks for.
MENDED = {
    "stacked-curves": ("`where: {Hs: 1}`", "hub_height: 100", "hub_height: 100, where: {Hs: 1}"),
    "windio-k-b": ("`k_a: 0.05, k_b: 0`", "k_a: 0.0, k_b: 0.05", "k_a: 0.05, k_b: 0"),
    "far-existing-turbines": ("x and y are swapped", "given.csv", "{file: given.csv, x: 2, y: 1}"),
}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_case(tmp_path, row):
    for folder in ("common", row["case"]):
        shutil.copytree(CASES / folder, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "site.yaml"
    if row["case"] in MENDED:
        message, before, after = MENDED[row["case"]]
        with pytest.raises(InputError, match=re.escape(message)):
            read_yaml_input(path)
        path.write_text(path.read_text().replace(before, after))
    source = read_yaml_input(path)
    facts = source.evaluate(source.read_any_layout(tmp_path / "layout.csv"))
    assert facts["aep_mwh"] == pytest.approx(float(row["aep_mwh"]), rel=1e-5)
    assert str(facts["feasible"]) == row["feasible"]
