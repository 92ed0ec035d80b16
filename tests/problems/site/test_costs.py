"""Costs, and searches for them: the objective, the count and the patterns."""

import json

import numpy as np
import pytest
import shapely
from site_support import EXAMPLE, LAYOUT, SITE, refusal, site, table, write
from support import record_here
from support import windray as command

import windray

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SLOPE = "ncols 2\nnrows 2\nxllcenter -500\nyllcenter -500\ncellsize 5000\n10 60\n10 60\n"
PENTAGON = [[0, 0], [3900, -300], [4400, 2100], [2600, 3900], [300, 3100]]
PRICED = SITE | {
    "wake": "jensen",
    "boundary": PENTAGON,
    "min_spacing": "3D",
    "count": 14,
    "substation": [600, 900],
    "cables": [{"turbines": 5, "cost_per_m": 900}],
    "depth": "slope.asc",
}


def solved(folder, work=3e7, **changes):
    problem = windray.read_site(write(folder, PRICED | changes, {"slope.asc": SLOPE}))
    layout = windray.solve([problem], work=work, workers=1).solutions[0].layout
    return layout, windray.evaluate(problem, layout)


def test_the_figures_follow_the_formulas(tmp_path):
    costs = {"fixed": 1e7, "price_per_mwh": 80, "charge_rate": 0.07}
    keys = PRICED | {"costs": costs, "objective": "lcoe", "existing": [[-900, 0]]}
    facts = windray.evaluate(path := write(tmp_path, keys, {"slope.asc": SLOPE}), LAYOUT)
    nodes = np.vstack([LAYOUT, [600, 900]])
    metres = sum(np.hypot(*(nodes[a] - nodes[b])) for a, b, _ in facts["cables"])
    depths = 10 + (LAYOUT[:, 0] + 500) / 100
    capex = 1e7 + 900 * metres + 6000 * (1700 + 2185 + 279 + 5.43 * depths).sum()
    yearly = 0.07 * capex + 150 * 4 * 6000
    added = facts["aep_mwh"] - facts["turbines"][-1]["gross_mwh"]
    assert facts["cable_km"] == pytest.approx(metres / 1000)
    assert (facts["lcoe"], facts["profit"]) == pytest.approx((yearly / added, 80 * added - yearly))
    assert windray.read_site(path).power(LAYOUT) == facts["objective"] == -facts["lcoe"]


def test_a_search_for_cost_trades_energy_for_cable_and_shallow_water(tmp_path):
    energy, cheap = (solved(tmp_path, objective=each)[1] for each in ("energy", "lcoe"))
    assert cheap["lcoe"] < energy["lcoe"]
    assert cheap["aep_mwh"] < energy["aep_mwh"]
    assert cheap["cable_km"] < 0.97 * energy["cable_km"]
    assert cheap["mean_depth"] < energy["mean_depth"]


def test_the_count_is_chosen_as_well_as_by_trying_each(tmp_path):
    keys = {
        "objective": "profit",
        "costs": {"price_per_mwh": 98},
        "substation": None,
        "cables": None,
    }
    layout, chosen = solved(tmp_path, 1e8, count={"min": 2, "max": 40}, **keys)
    assert 4 < len(layout) < 36
    others = [solved(tmp_path, 1e7, count=len(layout) + step, **keys)[1] for step in (-3, 3)]
    assert chosen["profit"] > max(each["profit"] for each in others)


@pytest.mark.parametrize("free_edge", [False, True])
@pytest.mark.parametrize("kind", ["rows", "grid"])
def test_turbines_stand_on_the_lines_that_are_reported(tmp_path, kind, free_edge):
    pattern = {"kind": kind, "min_gap": 600, "free_edge": free_edge}
    layout, facts = solved(
        tmp_path, pattern=pattern, count=20, objective="lcoe" if free_edge else "energy"
    )
    on_edge = shapely.distance(shapely.Polygon(PENTAGON).boundary, shapely.points(layout)) < 2
    bound = layout[~on_edge] if free_edge else layout
    assert (facts["feasible"], len(facts["pattern"]["gaps"])) == (True, 1 + (kind == "grid"))
    for bearing, gap in zip(
        np.radians(facts["pattern"]["bearings"]), facts["pattern"]["gaps"], strict=True
    ):
        lines = (bound - bound[0]) @ [np.cos(bearing), -np.sin(bearing)] / gap
        assert gap >= 600
        assert lines == pytest.approx(lines.round(), abs=1e-3)
        assert len(set(lines.round())) <= 8


def test_a_pattern_is_recognised_in_a_rounded_layout_and_missed_in_a_bent_one(tmp_path):
    nodes = np.array([(i, j) for i in range(6) for j in range(5) if (i + 2 * j) % 7])
    layout = (nodes @ [[700.3, 55.7], [-90.2, 910.9]] + [5e5, 6e6]).round()
    grid, rows = (
        site(tmp_path, boundary=None, count=None, pattern=each) for each in ("grid", "rows")
    )
    assert np.hypot(*grid.lattice_of(layout).basis.T) == pytest.approx([702.5, 915.4], abs=0.3)
    layout[3] += [70, 5.57]
    assert ("on a grid" in grid.fault(layout), rows.fault(layout)) == (True, None)
    layout[4] += [0, 30]
    assert "evenly spaced rows" in rows.fault(layout)


def test_a_count_that_no_pattern_holds_is_an_error(tmp_path):
    problem = windray.read_site(
        write(tmp_path, SITE | {"pattern": {"kind": "grid", "min_gap": 2000}})
    )
    with pytest.raises(windray.InputError, match="no room for so many with `pattern: grid`"):
        windray.solve([problem], time_limit=1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"count": {"min": 9, "max": 4}}, "at least 9"),
        ({"costs": {"charge_rate": 6.48}}, "at most 1"),
        ({"costs": {"turbine_per_mw": 1}}, "did you mean turbine_per_kw?"),
        ({"objective": "npv"}, "energy or lcoe or profit"),
        ({"max_depth": 30}, "needs a `depth`"),
        ({"pattern": "hexagons"}, "free or rows or grid"),
    ],
)
def test_bad_keys_are_refused(tmp_path, changes, cause):
    assert cause in refusal(tmp_path, **changes)


@pytest.mark.slow
def test_a_sweep_of_the_cable_price_is_written_tracked_and_drawn(tmp_path, monkeypatch):
    import windIO

    source = EXAMPLE / "costs.yaml"
    words = "site.cables.1.cost_per_m=800,9000", "site.count={min:8,max:12}", "site.pattern=rows"
    run = command(
        "solve", source, "-m", *words, "work=1e7", "tracking=none", f"out={tmp_path}", cwd=tmp_path
    )
    assert (run.returncode, "cable_km" in run.stderr) == (0, True)
    cheap, dear = (json.loads(each.read_text()) for each in sorted(tmp_path.glob("0*/result.json")))
    assert dear["lcoe"] > cheap["lcoe"]

    (folder,) = tmp_path.glob("01*")
    features = json.loads((folder / "layout.geojson").read_text())["features"]
    lines = [shapely.geometry.shape(e["geometry"]) for e in features if "from" in e["properties"]]
    assert sum(each.length for each in lines) == pytest.approx(1000 * dear["cable_km"])
    windIO.validate(folder / "wind_farm.yaml", "plant/wind_farm")
    changes = "site.cables.1.cost_per_m=9000", *words[1:]
    facts = json.loads(
        command("evaluate", source, folder / "layout.geojson", *changes, "--json").stdout
    )
    assert (facts["lcoe"], facts["cables"]) == (dear["lcoe"], table(folder / "cables.csv").tolist())

    _, runs = record_here(tmp_path, monkeypatch)
    tracked = {each.data.params.get("site.cables.1.cost_per_m"): each.data.metrics for each in runs}
    assert (tracked["9000"]["lcoe"], tracked["800"]["cable_km"]) == (
        dear["lcoe"],
        cheap["cable_km"],
    )
    assert command("report", tmp_path).returncode == 0
    page = (tmp_path / "report.html").read_text()
    for heading in ("Energy against cable", "How many turbines", "What the pattern costs"):
        assert heading in page
    wrong = command("solve", source, "site.cables.2.turbines=1", cwd=tmp_path)
    assert "must be a place from 0 to 1" in wrong.stderr
