"""The binary64 models against published figures, PyWake and a plain oracle."""

import runpy

import numpy as np
import pytest
import site_oracle
from site_support import DATA, EXAMPLE, needs_data, site, table, wrg, yaml_input
from support import ROOT

from windray.problems.site import energy

RECORDS = runpy.run_path(ROOT / "benchmarks" / "records.py")


def random_layout(seed, count=12):
    cells = np.random.default_rng(seed).permutation(36)[:count]
    jitter = np.random.default_rng(seed).uniform(0, 200, (count, 2))
    return 400 * np.column_stack(np.divmod(cells, 6)) + jitter


@needs_data
@pytest.mark.parametrize(
    ("case", "layout", "expected"),
    [
        ("case1-16", "ex16", 366_941.571),
        ("case1-36", "ex36", 737_883.099),
        ("case1-64", "ex64", 1_294_974.298),
        ("case3-25", "ex-opt3", 938_573.630),
        ("case4-81", "ex-opt4", 2_851_096.413),
    ],
)
def test_iea37_examples_give_the_published_energy(tmp_path, case, layout, expected):
    read = yaml_input(tmp_path, RECORDS["site_of"](case, DATA / "iea37"))
    facts = read.evaluate(read.read_any_layout(DATA / "iea37" / f"iea37-{layout}.yaml"))
    assert facts["aep_mwh"] == pytest.approx(expected, rel=1e-8)


@needs_data
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("benchmarks/records/*.csv")), ids=lambda p: p.stem
)
def test_kept_layouts_are_valid_and_pass_the_published_ones(tmp_path, path):
    read = yaml_input(tmp_path, RECORDS["site_of"](path.stem, DATA / "iea37"))
    facts = read.evaluate(read.read_any_layout(path))
    assert facts["feasible"]
    assert facts["aep_mwh"] > RECORDS["PUBLISHED"][path.stem]


@needs_data
@pytest.mark.parametrize(("rotor", "expected"), [("centre", 656_253.090), ("overlap", 662_995.568)])
def test_horns_rev_gives_the_published_energy_of_each_turbine(tmp_path, rotor, expected):
    data = DATA / "hornsrev1"
    turbine = {"curve": str(data / "v80.csv"), "diameter": 80, "hub_height": 70}
    wake = {"model": "jensen", "k": 0.04, "rotor": rotor}
    farm = site(tmp_path, turbine=turbine, wind=str(data / "weibull_rose.csv"), wake=wake)
    _, gross, net = farm.energy(table(data / "layout.csv"))
    assert (gross.sum(), net.sum()) == pytest.approx((744_035.891, expected), rel=1e-8)
    each = 1000 * table(data / f"aep_per_turbine_{rotor}.csv")[:, 0]
    assert net.sum(axis=0) == pytest.approx(each, rel=1e-8)


@pytest.mark.parametrize("model", ["centre", "overlap", "iea37"])
@pytest.mark.slow
def test_random_layouts_match_pywake(tmp_path, model):
    from py_wake.deficit_models import IEA37SimpleBastankhahGaussianDeficit, NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.rotor_avg_models import AreaOverlapAvgModel
    from py_wake.site import UniformWeibullSite
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    speeds, powers, thrusts = table(EXAMPLE / "turbine.csv").T
    _, frequencies, scales, shapes = table(EXAMPLE / "wind.csv").T
    rotor = AreaOverlapAvgModel() if model == "overlap" else None
    deficit = NOJDeficit(k=0.05, ct2a=ct2a_mom1d, rotorAvgModel=rotor)
    wake = {"model": "jensen", "k": 0.05, "rotor": model}
    curves = PowerCtTabular(speeds, powers, "kW", thrusts, ws_cutin=3, ct_idle=0)
    if model == "iea37":
        deficit, wake = IEA37SimpleBastankhahGaussianDeficit(), {"model": "iea37"}
        curves = PowerCtTabular(speeds, powers, "kW", np.full_like(speeds, 8 / 9))
    climate = UniformWeibullSite(frequencies / 100, scales, shapes, ti=0.1)
    theirs = PropagateDownwind(climate, WindTurbine("", 160, 105, curves), deficit, SquaredSum())
    for seed in range(3):
        layout = random_layout(seed)
        expected = 1000 * theirs(*layout.T).aep().sum("ws").to_numpy().T
        assert site(tmp_path, wake=wake).energy(layout).net == pytest.approx(expected, rel=1e-6)


def test_the_gaussian_model_matches_its_formula_at_any_direction(tmp_path):
    rose = "direction,speed,frequency\n17,9,0.25\n203.5,11,0.75\n"
    farm = site(tmp_path, {"rose.csv": rose}, wind="rose.csv", wake="iea37")
    speeds, powers, _ = table(EXAMPLE / "turbine.csv").T
    layout = random_layout(5)
    expected = sum(
        8.76
        * share
        * site_oracle.iea37_power(layout, *case, 160, lambda v: np.interp(v, speeds, powers))
        for *case, share in [(17, 9, 0.25), (203.5, 11, 0.75)]
    )
    assert farm.power(layout) == pytest.approx(expected, rel=1e-10)


def test_energy_does_not_depend_on_origin_order_or_blocks(tmp_path, monkeypatch):
    farm, layout = site(tmp_path), random_layout(1)
    expected = farm.power(layout)
    assert farm.power(layout[::-1] + np.array([500_000, 6_000_000])) == pytest.approx(
        expected, rel=1e-12
    )
    monkeypatch.setattr(energy, "_CASES_AT_ONCE", 1000)
    assert farm.power(layout) == pytest.approx(expected, rel=1e-12)


def test_existing_turbines_wake_and_are_waked(tmp_path):
    layout = random_layout(2)
    split = site(tmp_path, existing=layout[8:].tolist()).energy(layout[:8])
    assert split.net == pytest.approx(site(tmp_path).energy(layout).net)


def test_a_resource_grid_gives_each_turbine_its_own_wind(tmp_path):
    farm = site(tmp_path, {"map.wrg": wrg([[8, 10], [9, 12]])}, wind="map.wrg")
    layout = np.array([[0, 0], [2500, 0], [0, 2500], [1250, 0]], float)
    speeds, powers, _ = table(EXAMPLE / "turbine.csv").T
    fine = np.arange(0.005, 25, 0.01)
    for gross, scale in zip(farm.energy(layout).gross.sum(axis=0), (8, 10, 9, 9), strict=True):
        density = 2 * fine / scale**2 * np.exp(-((fine / scale) ** 2))
        assert gross == pytest.approx(
            8.76 * 0.01 * density @ np.interp(fine, speeds, powers), rel=0.005
        )


def test_a_flat_grid_is_the_same_as_its_weibull_sectors(tmp_path):
    rose = "direction,frequency,a,k\n" + "".join(f"{d},25,9,2\n" for d in (0, 90, 180, 270))
    files = {"map.wrg": wrg([[9, 9], [9, 9]]), "rose.csv": rose}
    by_grid, by_rose = (site(tmp_path, files, wind=name).power(random_layout(3)) for name in files)
    assert by_grid == pytest.approx(by_rose, rel=1e-12)


def test_a_wake_from_faster_wind_is_deeper(tmp_path):
    climate = site(tmp_path).physics
    pair, west = np.array([[0.0, 0], [800, 0]]), np.array([270.0])
    waked = climate.waked(pair, west, np.array([[[9.6], [8.0]]]))[0][0, 1]
    assert waked.item() == pytest.approx(8 - 9.6 * (1 - 0.2**0.5) * (80 / 112) ** 2)
