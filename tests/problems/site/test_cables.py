"""Array networks, checked by geometry that shares nothing with the router."""

import itertools
import math

import numpy as np
import pytest
import shapely
from site_support import DATA, ELL, SITE, needs_data, notes, refusal, site, yaml_input
from support import ROOT

IEA740 = {
    "wake": {"model": "jensen", "k": 0.05},
    "cables": [{"turbines": 7, "cost_per_m": 920}],
    "depth": 30,
}
SQUARE = [[0, 0], [6000, 0], [6000, 6000], [0, 6000]]
TYPES = [{"turbines": 2, "cost_per_m": 200}, {"turbines": 5, "cost_per_m": 400}]


def loads_of(ends):
    """Fails on a cycle."""
    loads = [0] * len(ends)
    for at in range(len(ends)):
        for _ in range(len(ends) + 1):
            if at != -1:
                loads[at], at = loads[at] + 1, ends[at]
        assert at == -1
    return loads


def check(network, layout, substation, types, forbidden=None):
    """Returns the length."""
    nodes, cables = np.vstack([layout, substation]), network.cables
    assert [each.start for each in cables] == list(range(len(layout)))
    lines = [shapely.LineString(each.path) for each in cables]
    for cable, line, load in zip(cables, lines, loads_of([e.end for e in cables]), strict=True):
        assert np.array_equal(cable.path[[0, -1]], nodes[[cable.start, cable.end]])
        assert load <= types[cable.type]["turbines"]
        assert forbidden is None or shapely.intersection(line, forbidden).length < 0.5
    for (a, one), (b, other) in itertools.combinations(zip(cables, lines, strict=True), 2):
        shared = list({a.start, a.end} & {b.start, b.end})
        assert shapely.equals(shapely.intersection(one, other), shapely.multipoints(nodes[shared]))
    cost = sum(
        line.length * types[e.type]["cost_per_m"] for e, line in zip(cables, lines, strict=True)
    )
    assert (network.faults, network.cost) == (0, pytest.approx(cost))
    return sum(line.length for line in lines)


def scattered(farm, seed, count):
    rng, points = np.random.default_rng(seed), []
    while len(points) < count:
        point = rng.uniform(0, 6000, 2)
        if shapely.contains_xy(farm.region.shape, *point) and all(
            math.dist(point, e) > 320 for e in points
        ):
            points.append(point)
    return np.array(points)


@needs_data
@pytest.mark.parametrize(("name", "best"), [("Regular", 139.65), ("Irregular", 134.81)])
def test_iea_740s_networks_are_close_to_the_best_known(tmp_path, name, best):
    keys = IEA740 | {"system": str(DATA / "iea740" / "windio" / f"ROWP_{name}_System.yaml")}
    farm = yaml_input(tmp_path, keys).site
    network = farm.collection.network(farm.layout)
    outside = shapely.box(0, 0, 1e7, 1e7) - farm.region.boundary.buffer(1.1)
    assert check(network, farm.layout, [497620.7, 5730622], keys["cables"], outside) < 1020 * best


@needs_data
def test_the_kept_layout_beats_iea_740_on_energy_and_cable(tmp_path):
    keys = IEA740 | {"system": str(DATA / "iea740" / "windio" / "ROWP_Regular_System.yaml")}
    read = yaml_input(tmp_path, keys)
    layout = read.read_any_layout(ROOT / "benchmarks" / "iea740" / "layout.csv")
    network = read.site.collection.network(layout)
    assert read.faults(layout) == []
    assert read.site.aep(layout) > 3_444_076
    assert check(network, layout, [497620.7, 5730622], keys["cables"]) <= 134_900


@pytest.mark.parametrize("seed", range(3))
def test_a_small_network_is_the_cheapest_of_all(tmp_path, seed):
    types = [{"turbines": 1, "cost_per_m": 200}, {"turbines": 3, "cost_per_m": 330}]
    farm = site(tmp_path, boundary=SQUARE, substation=[900, 500], cables=types)
    nodes, least = np.vstack([layout := scattered(farm, seed, 5), [900, 500]]), math.inf
    for ends in itertools.product(range(-1, 5), repeat=5):
        try:
            loads = loads_of(ends)
        except AssertionError:
            continue
        lines = shapely.linestrings([nodes[[a, b]] for a, b in enumerate(ends)])
        cost = shapely.length(lines) @ np.where(np.array(loads) > 1, 330, 200)
        if max(loads) <= 3 and cost < least and not shapely.crosses(lines[:, None], lines).any():
            least = cost
    assert farm.collection.network(layout).cost == pytest.approx(least)


@pytest.mark.parametrize("seed", range(4))
def test_feeders_go_round_a_wall_side_by_side(tmp_path, seed):
    wall = [[900, 1500], [5000, 1500], [5000, 1900], [900, 1900]]
    pond = {"centre": [3000, 4000], "radius": 700}
    farm = site(
        tmp_path, boundary=SQUARE, exclusions=[wall, pond], substation=[2500, 600], cables=TYPES
    )
    network = farm.collection.network(layout := scattered(farm, seed, 40))
    forbidden = (shapely.Polygon(wall) | shapely.Point(3000, 4000).buffer(700)).buffer(-0.02)
    assert check(network, layout, [2500, 600], TYPES, forbidden) == pytest.approx(network.length)
    assert sum(len(each.path) > 2 for each in network.cables) > 2


def test_cables_stay_in_a_concave_lease_and_clear_of_turbines_in_line(tmp_path):
    farm = site(tmp_path, substation=[2400, 450], cables=TYPES)
    layout = np.array(
        [*([x, 450.0] for x in range(0, 2100, 340)), [1000, 2200], [1000, 1500], [0, 2200]]
    )
    network = farm.collection.network(layout)
    check(network, layout, [2400, 450], TYPES, shapely.box(1002, 902, 3000, 3000))
    for each in network.cables:
        others = np.delete(layout, [i for i in each[:2] if i >= 0], axis=0)
        assert shapely.distance(shapely.LineString(each.path), shapely.multipoints(others)) >= 16


def test_feeders_and_branches_can_be_limited(tmp_path):
    keys = {"boundary": SQUARE, "substation": [3000, 3000], "cables": TYPES}
    free, limited = site(tmp_path, **keys), site(tmp_path, **keys, max_feeders=6, branches=False)
    network = limited.collection.network(layout := scattered(free, 1, 29))
    check(network, layout, [3000, 3000], TYPES)
    assert network.feeders == 6 < free.collection.network(layout).feeders
    inner = [each.end for each in network.cables if each.end >= 0]
    assert len(set(inner)) == len(inner)


def test_a_zone_may_be_crossed_if_it_says_so(tmp_path):
    strip = {"polygons": [[[1200, -10], [1400, -10], [1400, 950], [1200, 950]]]}
    keys = {"substation": [2000, 400], "boundary": ELL}
    assert "wall this off from 7" in refusal(tmp_path, exclusions=[strip], **keys)
    farm = site(tmp_path, exclusions=[strip | {"cables": "cross"}], **keys)
    assert farm.collection.network(np.array([[0.0, 400]])).length == 2000
    assert "one type carries 13 turbines" in notes(tmp_path, **keys)


def test_a_substation_outside_the_lease_is_reached(tmp_path):
    keys = {"substation": [2000, 2000], "cables": TYPES}
    assert "cables may leave the boundary" in notes(tmp_path, **keys)
    assert site(tmp_path, **keys).collection.network(np.array([[0.0, 2000]])).length == 2000


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cables": [{"mw": 5}]}, "no cable is large enough for one turbine of 6 MW"),
        (
            {"cables": [{"turbines": 3}], "max_feeders": 2},
            "need one for 4, but the largest carries 3",
        ),
        ({"cables": [{"cost_per_m": 3}]}, "a cable needs `turbines`"),
        ({"cables": [{"turbines": 3, "cost_per_km": 3}]}, "did you mean cost_per_m?"),
        ({"exclusions": [{"centre": [500, 500], "radius": 100}]}, "this lies in an exclusion"),
        ({"substation": [[500, 500], [900, 300]]}, "there are 2 substations"),
        ({"substation": None, "cables": TYPES}, "this needs a `substation"),
        ({"count": 501}, "at most 500 turbines"),
    ],
)
def test_impossible_networks_are_refused(tmp_path, changes, cause):
    assert cause in refusal(tmp_path, **SITE | {"substation": [500, 500]} | changes)
