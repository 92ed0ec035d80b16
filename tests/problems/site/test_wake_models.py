"""Niayifar's model and TurbOPark against PyWake, and the keys that say how wakes behave."""

import numpy as np
import pytest
from scipy.stats import ncx2
from site_support import DATA, EXAMPLE, LAYOUT, POW, needs_data, notes, refusal, site, table

from windray.problems.site import figures

MODELS = ("niayifar", "turbopark")
CURVE, ROSE = table(EXAMPLE / "turbine.csv"), table(EXAMPLE / "wind.csv")
# Diameter, hub height, and the factors on the example's power and thrust.
TYPES = (160, 105, 1, 1), (110, 80, 0.45, 1.1), (220, 140, 2, 0.9)


def scattered(seed, count):
    rng = np.random.default_rng(seed)
    cells = np.column_stack(np.divmod(rng.permutation(49)[:count], 7))
    return 700 * cells + rng.uniform(0, 250, (count, 2))


def curve_text(power, thrust):
    rows = CURVE * [1, power, thrust]
    return "speed,power_kw,ct\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows)


def in_pywake(model, turbulence=0.09, **climate):
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.site import UniformWeibullSite
    from py_wake.wind_turbines import WindTurbines
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    speeds, powers, thrusts = CURVE.T
    curves = [
        PowerCtTabular(speeds, p * powers, "kW", t * thrusts, ws_cutin=3, ws_cutout=25)
        for _, _, p, t in TYPES
    ]
    turbines = WindTurbines(list("abc"), *np.transpose(TYPES)[:2], curves)
    wind = UniformWeibullSite(ROSE[:, 1] / 100, *ROSE[:, 2:].T, ti=turbulence, **climate)
    return {"niayifar": Niayifar_PorteAgel_2016, "turbopark": Nygaard_2022}[model](wind, turbines)


def mixed_site(folder, points, **changes):
    """The first ten points are left for the site's own turbines."""
    neighbours = [
        {"layout": own.tolist(), "turbine": {"curve": f"{d}.csv", "diameter": d, "hub_height": h}}
        for own, (d, h, _, _) in zip((points[10:16], points[16:]), TYPES[1:], strict=True)
    ]
    files = {f"{d}.csv": curve_text(*factors) for d, _, *factors in TYPES}
    return site(folder, files, neighbours=neighbours, turbulence=0.09, **changes)


@needs_data
@pytest.mark.parametrize(("model", "column"), [("niayifar", 3), ("turbopark", 5)])
def test_horns_rev_gives_pywakes_energy_for_each_turbine(tmp_path, model, column):
    data = DATA / "hornsrev1"
    turbine = {"curve": str(data / "v80.csv"), "diameter": 80, "hub_height": 70}
    wind = str(data / "weibull_rose.csv")
    farm = site(tmp_path, turbine=turbine, wind=wind, wake={"model": model}, turbulence=0.077)
    expected = table(data / "aep_per_turbine_by_model.csv")[:, column]
    assert farm.energy(table(data / "layout.csv")).net.sum(axis=0) == pytest.approx(
        expected, rel=2e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_random_layouts_of_mixed_types_match_pywake(tmp_path, model):
    for seed in range(2):
        points = scattered(seed, 20)
        theirs = in_pywake(model)(*points.T, type=np.repeat([0, 1, 2], [10, 6, 4]))
        expected = 1000 * theirs.aep().sum(["wd", "ws"]).to_numpy()
        farm = mixed_site(tmp_path, points, wake=model)
        assert farm.physics.energy(points[:10]).net.sum(axis=0) == pytest.approx(expected, rel=2e-5)
        assert farm.power(points[:10]) == pytest.approx(expected[:10].sum(), rel=2e-5)
        if model == "niayifar":
            running = theirs.P * (theirs.ws > 3)
            mean = (theirs.TI_eff * running).sum(["wd", "ws"]) / running.sum()
            assert figures.turbulence(farm, points[:10])[0] == pytest.approx(mean[:10], rel=1e-4)


@pytest.mark.slow
def test_a_neighbours_loss_is_reported_apart(tmp_path):
    points, types = scattered(3, 20), np.repeat([0, 1, 2], [10, 6, 4])

    def energies(kept):
        found = np.zeros(20)
        run = in_pywake("turbopark")(*points[kept].T, type=types[kept])
        found[kept] = 1000 * run.aep().sum(["wd", "ws"])
        return found

    whole, before, without = (energies(types != left_out) for left_out in (-1, 0, 1))
    first, _ = figures.neighbours(mixed_site(tmp_path, points, wake="turbopark"), points[:10])
    assert first["aep_mwh"] == pytest.approx(whole[10:16].sum(), rel=2e-5)
    assert first["lost_to_site_mwh"] == pytest.approx((before - whole)[10:16].sum(), rel=1e-3)
    assert first["taken_from_site_mwh"] == pytest.approx((without - whole)[:10].sum(), rel=1e-3)


@pytest.mark.slow
def test_interpolated_sectors_match_pywakes(tmp_path):
    points = scattered(4, 8)
    expected = 1000 * in_pywake("niayifar", interp_method="linear").aep(*points.T)
    keys = {"wake": "niayifar", "turbulence": "9%"}
    assert site(tmp_path, **keys, interpolate_sectors=True).power(points) == pytest.approx(
        expected, rel=2e-5
    )
    assert site(tmp_path, **keys).power(points) != pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("ahead", "aside"), [(2, 0), (3, 0.7), (8, 1.5), (60, 4)])
def test_one_wake_follows_the_noncentral_chi_square(tmp_path, ahead, aside):
    physics = site(tmp_path, wake="niayifar", turbulence=0.1).physics
    pair = 160 * np.array([[0, 0], [ahead, aside]], float)
    speed = physics.waked(pair, np.array([270.0]), np.full((1, 1, 1), 8.0))[0][0, 1, 0]
    thrust = np.interp(8, CURVE[:, 0], CURVE[:, 2])
    root = (1 - thrust) ** 0.5
    sigma = (0.3837 * 0.1 + 0.003678) * ahead + 0.2 * ((1 + root) / (2 * root)) ** 0.5
    mean = 8 * sigma**2 * ncx2.cdf(0.25 / sigma**2, 2, (aside / sigma) ** 2)
    assert 8 - speed == pytest.approx(
        8 * (1 - (1 - thrust / (8 * sigma**2)) ** 0.5) * mean, rel=1e-7
    )


def test_a_taller_neighbour_meets_faster_wind_where_there_is_shear(tmp_path):
    files = {"rose.csv": "direction,speed,frequency\n270,7,1\n"}
    turbine = {"curve": str(EXAMPLE / "turbine.csv"), "diameter": 160, "hub_height": 210}
    keys = {"neighbours": [{"layout": [[0, 9000]], "turbine": turbine}]}
    farm = site(tmp_path, files, wind={"file": "rose.csv", "height": 105, "shear": 0.2}, **keys)
    expected = 8.76 * np.interp([7, 7 * 2**0.2], *CURVE[:, :2].T)
    assert farm.physics.energy(LAYOUT[:1]).gross[0] == pytest.approx(expected)
    assert "the same free wind" in notes(tmp_path, files, wind="rose.csv", **keys)


@pytest.mark.parametrize(
    "text",
    [
        "speed,ti\n5,0.14\n11,0.08\n",
        "Wind speed (km/h);Turbulence intensity (%)\n39,6;8\n18;14\n",
        "5 0.14\n11 0.08\n",
        "ws,TI\n" + "4.8,0.13\n5.1,0.15\n11,0.08\n11,0\n" * 60,
    ],
)
def test_turbulence_follows_the_free_speed(tmp_path, text):
    files = {"ti.csv": text, "rose.csv": "direction,speed,frequency\n262,8,1\n"}
    by_speed, constant = (
        site(tmp_path, files, wind="rose.csv", wake="niayifar", turbulence=each).power(LAYOUT)
        for each in ("ti.csv", 0.11)
    )
    assert by_speed == pytest.approx(constant, rel=1e-12)


@pytest.mark.parametrize("density", [1.0, 1.3])
def test_air_density_scales_the_speed_but_not_the_cut_out(tmp_path, density):
    turbine = site(tmp_path, air_density=density).physics.turbine
    speeds = np.array([4.2, 7.0, 9.9, 14.0, 22.0])
    felt = speeds * (density / 1.225) ** (1 / 3)
    assert turbine.power(speeds) == pytest.approx(np.interp(felt, *CURVE[:, :2].T))
    assert turbine.thrust(speeds) == pytest.approx(np.interp(felt, *CURVE[:, ::2].T))
    assert turbine.power(np.array([25.0, 25.01])).tolist() == [6000, 0]


def test_curves_for_other_air_are_corrected_from_their_own(tmp_path):
    files = {"thin.pow": POW.replace("1.225", "1.1")}
    plain, same = (
        site(tmp_path, files, turbine="thin.pow", **k) for k in ({}, {"air_density": 1.1})
    )
    assert same.power(LAYOUT) == plain.power(LAYOUT)
    assert "as they are" in notes(tmp_path, files, turbine="thin.pow")
    assert "as they are" not in notes(tmp_path, files, turbine="thin.pow", air_density=1.2)


def test_a_file_that_names_no_model_or_spacing_is_told_of_better_ones(tmp_path):
    farm, said = site(tmp_path), notes(tmp_path)
    assert (str(farm.physics.wake), farm.min_spacing) == ("Jensen, k = 0.04, rotor centre", 320)
    assert "niayifar" in said
    assert "4D or more" in said
    assert notes(tmp_path, wake="niayifar", turbulence=0.08, min_spacing="4D") == ""
    assert "gives no `turbulence`" in notes(tmp_path, wake="turbopark")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"turbulence": 7.7}, "write it like 0.077 or 7.7%"),
        ({"turbulence": "ti.csv"}, "intensity_unit: percent"),
        ({"wake": {"model": "niayifar", "k": 0.04}}, "wake.k: this model has no such key"),
        ({"wake": {"model": "niayifar", "turbulence": 0.1}}, "a key of the site"),
        ({"air_density": 1225}, "out of range"),
        ({"setback": "2 km"}, "leaves nothing"),
        ({"min_spacing": {"along": "6D", "across": "3D"}}, "direction is missing"),
        ({"interpolate_sectors": "linear"}, "neither true nor false"),
        ({"neighbours": [{"layout": [[0, 9000]], "height": 90}]}, "no such key"),
        ({"neighbours": [{"layout": []}]}, "from 1 to 2,000"),
    ],
)
def test_bad_keys_are_refused(tmp_path, changes, cause):
    assert cause in refusal(tmp_path, {"ti.csv": "speed,ti\n5,14\n11,8\n"}, **changes)
