"""The plane's kernels on every device, against the binary64 models."""

import dataclasses

import numpy as np
import pytest
import site_oracle
from site_support import ELL, SITE, wrg, yaml_input

from windray.devices import selfcheck
from windray.devices.plane import NO_PLACE, VACANT, BatchSettings

HOLE = {"centre": [500, 500], "radius": 200}
WIND = {"file": SITE["wind"], "directions": 24}
SITE = SITE | {
    "wind": WIND,
    "existing": [[-300, 400]],
    "exclusions": [HOLE],
    "between_directions": False,
}
INPUTS = {
    "gaussian": SITE | {"wake": "iea37"},
    "fitted": SITE | {"wake": "turbopark"},
    "turbulent": SITE
    | {"wake": "niayifar", "min_spacing": {"along": "4D", "across": "2D", "direction": 70}},
    "top hat": SITE
    | {"boundary": {"centre": [900, 700], "radius": 900}, "wind": WIND | {"file": "map.wrg"}},
    "lattice": {"kind": "lattice", "rows": 7, "columns": 6, "count": 35, "objective": "power"},
    "packing": {
        "kind": "packing",
        "boundary": ELL,
        "radius": [250, 300, 300, 380, 420],
        "count": 5,
        "existing": [[500, 450, 400]],
    },
}


@pytest.fixture(params=INPUTS)
def problem(request, tmp_path):
    return yaml_input(
        tmp_path, INPUTS[request.param], {"map.wrg": wrg([[9, 10], [9.5, 11]])}
    ).problems[0]


def exact_value(problem, plane, layout):
    """In the kernels' units."""
    points = plane.to_world(layout)
    if plane.is_packing:
        return len(points) + len(plane.fixed) - problem.overlap(points) / plane.unit
    if plane.is_discrete:
        return site_oracle.lattice_value(points.tolist(), 3)
    spots = plane.to_world(plane.ground.spots[:200])
    return problem.power(points) / problem.physics.gross(spots).mean()


def test_hot_and_cold_layouts_are_valid_and_rightly_valued(plane_device, problem):
    plane = problem.search_space()
    kernels, pitch = (
        plane_device.plane_kernels(plane, np.random.default_rng(0)),
        plane.pitch(plane.count),
    )
    settings = BatchSettings(plane.count, 1, 6, 0, 0.05, pitch / 10, pitch, 2 * pitch, 0.3)
    start = (
        plane.to_local(plane.start)[None]
        if plane.is_discrete
        else np.full((1, plane.count, 2), VACANT, np.float32)
    )
    built = kernels.repair(np.repeat(start, 2, axis=0), settings)
    hot = kernels.anneal(built.layouts, settings)
    cold = kernels.anneal(hot.layouts, settings._replace(temperature=0))
    slack = 0.01 if plane.is_linearised else 0
    assert not np.array_equal(*hot.layouts)
    assert (cold.values >= hot.values - slack).all()
    assert (cold.values > hot.values).any()
    # Jensen's form takes thrust at the free speed. A fit is only a fit.
    tolerance = 0.01 if plane.model in ("TopHat", "Fitted", "Niayifar") else 3e-4
    for population in (built, hot, cold):
        for layout, value in zip(*population, strict=True):
            assert problem.fault(plane.to_world(layout)) is None
            assert value == pytest.approx(exact_value(problem, plane, layout), rel=tolerance)
        assert population.values == pytest.approx(
            kernels.evaluate(population.layouts).values, abs=1e-4
        )

    layouts = cold.layouts[:1].copy()
    layouts[0, 2] = VACANT
    (values,), (places,) = kernels.propose(layouts, settings._replace(slot=2))
    tried = np.repeat(layouts, np.count_nonzero(found := values > NO_PLACE), axis=0)
    tried[:, 2] = places[found]
    assert np.ptp(kernels.evaluate(tried).values - values[found]) < 1e-3 + slack


def test_costs_are_those_of_the_places_and_of_the_shortest_tree(plane_device, tmp_path):
    from scipy.sparse.csgraph import minimum_spanning_tree

    keys = INPUTS["gaussian"] | {"objective": "lcoe", "substation": [900, 800]}
    problem = yaml_input(tmp_path, keys).problems[0]
    plane = problem.search_space()
    priced, free = (
        plane_device.plane_kernels(each, np.random.default_rng(0))
        for each in (plane, dataclasses.replace(plane, costs=None))
    )
    layouts = plane.to_local(plane.start)[None]
    layouts[0, 2], pitch = VACANT, plane.pitch(plane.count)
    (values,), (places,) = priced.propose(
        layouts, BatchSettings(0, 1, 5, 2, 1.0, pitch, pitch, pitch)
    )
    tried = np.repeat(layouts, np.count_nonzero(found := values > NO_PLACE), axis=0)
    tried[:, 2] = places[found]
    whole = priced.evaluate(tried).values
    assert np.ptp(whole - values[found]) < 2e-4 < np.ptp(whole)
    nodes = np.vstack([tried[0], plane.costs.substation])
    tree = minimum_spanning_tree(np.linalg.norm(nodes[:, None] - nodes, axis=2)).sum()
    expected = plane.costs.tree_price * tree + plane.costs.by_place.at(tried[0]).sum()
    assert plane.costs.tree_price > 0
    assert free.evaluate(tried[:1]).top - whole[0] == pytest.approx(expected, abs=1e-5)
    assert selfcheck.check(plane_device, problem.self_check_space()) is None


def test_a_wake_costs_what_the_rose_at_its_place_says(plane_device, tmp_path):
    def node(x, y, shares):
        return f"{'':10}{x:10}{y:10}{0:8}{105:5}{9:5}{2:6}{0:15}{4:3}" + "".join(
            f"{e:4}{90:4}{200:5}" for e in shares
        )

    # The wind blows along y in the south, and along x in the north.
    roses = {0: (500, 0, 500, 0), 2500: (0, 500, 0, 500)}
    grid = "\n".join(["2 2 0 0 2500", *(node(x, y, roses[y]) for y in roses for x in roses)])
    keys = SITE | {"wind": "map.wrg", "wake": "niayifar", "existing": None, "count": 2}
    problem = yaml_input(tmp_path, keys, {"map.wrg": grid}).problems[0]
    plane = problem.search_space()
    pairs = plane.to_local(np.array([[[0.0, y], [700, y]] for y in (0, 2200)]))
    values = plane_device.plane_kernels(plane, np.random.default_rng(0)).evaluate(pairs).values
    exact = np.array([exact_value(problem, plane, each) for each in pairs])
    assert exact[0] - exact[1] > 0.02
    assert values == pytest.approx(exact, abs=0.004)


def test_moves_keep_to_a_grid(plane_device, tmp_path):
    plane = yaml_input(tmp_path, INPUTS["gaussian"]).problems[0].search_space()
    basis, kernels = (
        np.array([[2.5, 0.3], [-0.4, 3.0]]),
        plane_device.plane_kernels(plane, np.random.default_rng(0)),
    )
    settings = BatchSettings(7, 1, 4, 0, 0.1, 2.0, 4.0, 4.0, 0.5, (2, 0, 0.7, 0.2, *basis.ravel()))
    built = kernels.repair(np.full((1, plane.count, 2), VACANT, np.float32), settings)
    (layout,) = kernels.anneal(built.layouts, settings).layouts
    indices = (layout - [0.7, 0.2]) @ np.linalg.inv(basis)
    assert indices == pytest.approx(indices.round(), abs=1e-5)
    assert not np.array_equal(layout, built.layouts[0])


def test_the_self_check_passes(plane_device, problem):
    assert selfcheck.check(plane_device, problem.self_check_space()) is None


def test_relaxing_frees_discs_that_fit_and_measures_those_that_do_not(plane_device, tmp_path):
    def relaxed(radius):
        strip = [[0, 0], [6, 0], [6, 2.5], [0, 2.5]]
        problem = yaml_input(
            tmp_path, {"kind": "packing", "boundary": strip, "radius": radius, "count": 2}
        ).problems[0]
        plane = problem.search_space()
        population = plane_device.plane_kernels(plane, np.random.default_rng(0)).relax(
            plane.to_local(np.array([[[-1, 1.25], [1, 1.25]]])), 60
        )
        return problem, plane.to_world(population.layouts[0]), -population.top * radius**2

    problem, layout, _ = relaxed(1.2)
    assert problem.fault(layout) is None
    assert problem.overlap(layout) == 0
    # Four walls press by 0.75, and three equal springs share the 2 that the row is too long.
    assert relaxed(2)[2] == pytest.approx(4 * 0.75**2 + 3 * (2 / 3) ** 2, rel=1e-3)
