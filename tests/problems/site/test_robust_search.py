"""Searches under the rules of a real site, and what `evaluate` says of their gains."""

import json

import numpy as np
import pytest
import shapely
from site_support import ELL, LAYOUT, SITE, site, write

import windray

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PLAIN = SITE | {"wake": "niayifar", "turbulence": 0.07, "min_spacing": "3D"}


def solved(folder, work=2e7, **changes):
    problem = windray.read_site(write(folder, PLAIN | changes))
    return problem, windray.solve([problem], work=work, workers=1).solutions[0].layout


@pytest.mark.parametrize("model", ["niayifar", "turbopark"])
def test_a_search_gains_under_its_own_model_on_unseen_directions(tmp_path, model):
    own, *others = windray.evaluate(*solved(tmp_path, wake=model, count=12))["models"]
    assert own["model"] == model
    assert own["unseen_gain"] > 0.003
    assert own["unseen_gain"] == pytest.approx(own["gain"], abs=3e-4)
    assert {each["model"] for each in (own, *others)} == {
        "jensen",
        "iea37",
        "niayifar",
        "turbopark",
    }


@pytest.mark.parametrize("model", ["jensen", "niayifar"])
def test_a_search_cannot_hide_between_few_directions_unless_it_is_let(tmp_path, model):
    keys = {"wake": model, "wind": {"file": SITE["wind"], "directions": 12}, "count": 10}
    honest, hiding = (
        windray.evaluate(*solved(tmp_path, **keys, **more))["models"][0]
        for more in ({}, {"between_directions": False})
    )
    assert hiding["aep_mwh"] > honest["aep_mwh"]
    assert honest["unseen_aep_mwh"] > 1.002 * hiding["unseen_aep_mwh"]


@pytest.mark.parametrize("count", [6, 12])  # the second only fits by packing
def test_elliptical_spacing_and_the_setback_are_kept(tmp_path, count):
    ellipse = {"along": "6D", "across": "2.5D", "direction": 240}
    problem, layout = solved(tmp_path, 5e6, min_spacing=ellipse, setback=50, count=count)
    dx, dy = (layout[:, None] - layout)[np.triu_indices(count, 1)].T
    sin, cos = np.sin(np.radians(240)), np.cos(np.radians(240))
    assert np.hypot((dx * sin + dy * cos) / 960, (dx * cos - dy * sin) / 400).min() > 1 - 1e-9
    lease = shapely.Polygon(ELL)
    assert shapely.contains_xy(lease, *layout.T).all()
    assert shapely.distance(lease.boundary, shapely.points(layout)).min() == pytest.approx(
        50, abs=0.5
    )
    layout[1] = layout[0] + 900 * np.array([sin, cos])
    assert any("too close" in fault for fault in problem.faults(layout))


def test_a_setback_shrinks_a_circle(tmp_path):
    farm = site(tmp_path, boundary={"centre": [0, 0], "radius": 1000}, setback="1D", count=1)
    assert [farm.fault(np.array([[0.0, y]])) is None for y in (840, 840.01)] == [True, False]


def test_a_search_steps_out_of_a_neighbours_wakes_and_keeps_its_distance(tmp_path):
    wall = [[-200, y] for y in range(0, 2300, 330)]
    beside, layout = solved(tmp_path, neighbours=[{"layout": wall}], count=4)
    _, unaware = solved(tmp_path, count=4)
    assert np.linalg.norm(layout[:, None] - wall, axis=2).min() >= 480
    assert beside.power(layout) > 1.01 * beside.power(unaware)
    assert "too close" in beside.fault(np.array([[0.0, 0], [2400, 0], [2400, 900], [1000, 2200]]))


def test_evaluate_gives_plain_results_for_arrays_and_files_alike(tmp_path):
    path, crowded = write(tmp_path, PLAIN | {"count": 4}), LAYOUT / 2
    np.savetxt(tmp_path / "crowded.csv", crowded, delimiter=",")
    with pytest.warns(UserWarning, match="4 of the turbines stand within 3D"):
        facts = windray.evaluate(path, tmp_path / "crowded.csv", baseline=LAYOUT.tolist())
    assert json.loads(json.dumps(facts)) == facts
    problem = windray.read_site(path)
    assert windray.evaluate(problem, crowded, baseline=LAYOUT) == facts
    assert facts["models"][0]["gain"] == pytest.approx(
        problem.power(crowded) / problem.power(LAYOUT) - 1
    )
    assert all(0.07 < e["turbulence"] < e["worst_turbulence"] for e in facts["turbines"])
    for wrong in ([1, 2], [[0, np.nan]], [["a", "b"]], [[0, 1, 2]]):
        with pytest.raises(windray.InputError, match="layout"):
            windray.evaluate(problem, wrong)
