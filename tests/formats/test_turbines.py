"""Turbines in each of their formats."""

import math
import re

import numpy as np
import pytest
import yaml
from site_support import (
    DATA,
    LAYOUT,
    POW,
    SITE,
    needs_data,
    notes,
    refusal,
    site,
)

from windray import InputError


@needs_data
@pytest.mark.parametrize(
    ("name", "diameter", "hub_height", "peak"),
    [
        ("Vestas-V112-3.0MW.wtg", 112, 84, 3075),
        ("Vestas-V80.wtg", 80, 67, 2000),
        ("bonus450.wtg", 37, 35, 466.9),
        ("bonus450.pow", 37, 35, 466.9),
    ],
)
def test_public_turbines(tmp_path, name, diameter, hub_height, peak):
    turbine = site(tmp_path, turbine=str(DATA / "formats" / name)).physics.turbine
    assert (turbine.diameter, turbine.hub_height) == (diameter, hub_height)
    assert turbine.power.peak == pytest.approx(peak, rel=0.02)


@needs_data
def test_a_wtg_has_a_table_for_each_air_density(tmp_path):
    file = str(DATA / "formats" / "Vestas-V112-3.0MW.wtg")
    thin, usual = (site(tmp_path, turbine={"file": file, "air_density": d}) for d in (1.0, 1.225))
    assert thin.power(LAYOUT) < 0.95 * usual.power(LAYOUT)
    assert "only for 0.95" in refusal(tmp_path, turbine={"file": file, "air_density": 0.6})


def test_a_pow_has_factors_and_trailing_comments(tmp_path):
    turbine = site(tmp_path, {"t.pow": POW}, turbine="t.pow").physics.turbine
    assert turbine.power(np.array([3.9, 7.5, 25.1])).tolist() == [0, 3175, 0]
    assert turbine.thrust(np.array([7.5])) == pytest.approx(0.7)


def test_a_pow_for_thin_air_says_so(tmp_path):
    assert "air of 1.05 kg/m³" in notes(
        tmp_path, {"t.pow": POW.replace("1.225", "1.05")}, turbine="t.pow"
    )


def from_table(folder, text, **options):
    given = SITE["turbine"] | {"curve": "t.csv"} | options
    return site(folder, {"t.csv": text}, turbine=given).physics.turbine


WIND_POWER = {speed: 0.5 * 1.225 * math.pi * 80**2 * speed**3 / 1000 for speed in (5, 10, 20)}
POINTS = [(5, 600, 0.8), (10, 5000, 0.7), (20, 6000, 0.1)]


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("speed,power (MW),ct", lambda v, p, c: (v, p / 1000, c), {}),
        ("v [km/h],P [W],Ct [%]", lambda v, p, c: (3.6 * v, 1000 * p, 100 * c), {}),
        ("speed,Cp,Ct", lambda v, p, c: (v, p / WIND_POWER[v], c), {}),
        ("speed,power,thrust [kN]", lambda v, p, c: (v, p, c * WIND_POWER[v] / v), {}),
        ("speed,Power [-],Ct", lambda v, p, c: (v, p / 6000, c), {"rated_power": 6000}),
        ("speed,Cp,power,Thrust [kN],Ct,rotor speed", lambda v, p, c: (v, 0.3, p, 1, c, 9), {}),
        ("a,b,c", lambda v, p, c: (c, p, v), {"speed": "c", "power": 2, "ct": "a"}),
    ],
)
def test_curves_in_any_terms(tmp_path, header, row, options):
    lines = [header, *(",".join(map(str, row(*point))) for point in POINTS)]
    turbine = from_table(tmp_path, "\n".join(lines), **options)
    speeds, powers, thrusts = np.transpose(POINTS)
    assert turbine.power(speeds) == pytest.approx(powers)
    assert turbine.thrust(speeds) == pytest.approx(thrusts)


def test_several_curves_in_one_table_are_told_apart(tmp_path):
    def stacked(title, first, second):
        rows = (
            f"{key},{v},{share * p},{c}\n"
            for key, share in ((first, 0.5), (second, 1))
            for v, p, c in POINTS
        )
        return f"{title},speed,power,ct\n" + "".join(rows)

    with pytest.raises(InputError, match=re.escape("`where: {mode: quiet}`")):
        from_table(tmp_path, stacked("mode", "quiet", "full"))
    assert (
        from_table(tmp_path, stacked("mode", "quiet", "full"), where={"mode": "quiet"}).power.peak
        == 3000
    )
    assert from_table(tmp_path, stacked("air density", 1.0, 1.225)).power.peak == 6000
    assert (
        from_table(tmp_path, stacked("air density", 1.0, 1.225), air_density=1).power.peak == 3000
    )


def test_thrust_is_estimated_from_power_by_momentum_theory(tmp_path):
    inductions = np.array([0.2764, 0.2764, 0.15, 0.08, 0.04])  # the first gives Ct = 0.8
    speeds = np.array([6.0, 10, 12, 15, 19])
    powers = 0.8 * 4 * inductions * (1 - inductions) ** 2 * WIND_POWER[10] * (speeds / 10) ** 3
    fine = np.arange(6, 10, 0.25)
    rows = [
        *zip(fine, powers[1] * (fine / 10) ** 3, strict=True),
        *zip(speeds[1:], powers[1:], strict=True),
    ]
    text = "speed,power\n" + "".join(f"{v},{p}\n" for v, p in rows)
    assert from_table(tmp_path, text).thrust(speeds) == pytest.approx(
        4 * inductions * (1 - inductions), abs=1e-3
    )
    assert "estimated from its power" in notes(
        tmp_path, turbine=SITE["turbine"] | {"curve": "t.csv"}
    )


@needs_data
@pytest.mark.parametrize("name", ["Vestas-V112-3.0MW.wtg", "Vestas-V80.wtg"])
def test_estimated_thrust_gives_nearly_the_energy_of_the_makers(tmp_path, name):
    real = site(tmp_path, turbine=str(DATA / "formats" / name))
    turbine = real.physics.turbine
    text = "".join(f"{v},{p}\n" for v, p in zip(*turbine.power[:2], strict=True))
    given = {"curve": "t.csv", "diameter": turbine.diameter, "hub_height": turbine.hub_height}
    layout = 5 * turbine.diameter * np.array(list(np.ndindex(5, 5)))
    assert site(tmp_path, {"t.csv": text}, turbine=given).power(layout) == pytest.approx(
        real.power(layout), rel=0.015
    )


def test_floris_3_gives_cp_where_floris_4_gives_power(tmp_path):
    speeds, powers, thrusts = np.transpose(POINTS).tolist()
    tables = {
        "4.yaml": {"power": powers, "thrust_coefficient": thrusts},
        "3.yaml": {"power": [p / WIND_POWER[v] for v, p, _ in POINTS], "thrust": thrusts},
    }
    for name, table in tables.items():
        given = {
            "rotor_diameter": 160,
            "hub_height": 105,
            "power_thrust_table": table | {"wind_speed": speeds},
        }
        turbine = site(tmp_path, {name: yaml.safe_dump(given)}, turbine=name).physics.turbine
        assert turbine.power(np.array(speeds)) == pytest.approx(powers)
        assert turbine.thrust(np.array(speeds)) == pytest.approx(thrusts)
