"""Whole searches under budgets of work, which repeat exactly."""

import json

import dimod
import numpy as np
import pytest
import shapely
import site_oracle
from site_support import ELL, SITE, SQUARE, table, wrg, write, yaml_input
from support import windray as run

import windray
from windray.problems.lattice.qubo import format_qubo

POWERS = {"speed": 1, "power": 3}


def solve(folder, document, work=2e7, files=None, **options):
    problem = yaml_input(folder, document, files).problems[0]
    return windray.solve([problem], work=work, workers=2, **options).solutions[0]


def lattice(rows, columns, count, objective="speed", decay=0.3):
    return {"kind": "lattice", **locals()}


def discs(layout, radii):
    return np.column_stack([layout, np.broadcast_to(radii, len(layout))]).tolist()


@pytest.mark.parametrize(
    "case",
    [
        *((3, 10, 20, "speed"), (3, 10, 20, "power"), (5, 5, 10, "speed"), (5, 5, 10, "power")),
        *((5, 5, 12, "speed"), (10, 10, 20, "speed"), (10, 10, 30, "power")),
        *(
            pytest.param((12, 30, 110, "power"), marks=pytest.mark.slow),
            (6, 3, 17, "power", 0.9),
            (4, 2, 8, "speed", 1),
            (1, 1, 1, "speed", 0),
        ),
    ],
    ids=str,
)
def test_lattices_reach_the_optimum_of_a_dynamic_programme(tmp_path, case):
    rows, columns, count, objective, *decay = case
    found = solve(tmp_path, lattice(*case), work=1e9)
    cells = found.layout.tolist()
    assert len(set(map(tuple, cells))) == count
    assert found.power == pytest.approx(site_oracle.lattice_value(cells, POWERS[objective], *decay))
    best = site_oracle.lattice_optimum(rows, columns, count, POWERS[objective], *decay)
    assert found.power == pytest.approx(best, abs=1e-6)


def test_the_qubo_has_the_lattices_energies(tmp_path):
    problem = yaml_input(tmp_path, lattice(4, 3, 5, decay=0.4)).lattice
    model = dimod.BinaryQuadraticModel.from_serializable(json.loads(format_qubo(problem, 7)))
    samples = dimod.ExactSolver().sample(model)
    for sample, energy in list(samples.data(["sample", "energy"]))[::37]:
        cells = [(cell % 3, cell // 3) for cell, bit in sample.items() if bit]
        assert energy == pytest.approx(
            7 * (len(cells) - 5) ** 2 - site_oracle.lattice_value(cells, 1, 0.4)
        )
    assert -samples.first.energy == pytest.approx(site_oracle.lattice_optimum(4, 3, 5, 1, 0.4))


@pytest.mark.slow
def test_a_sample_of_the_exported_qubo_is_scored(tmp_path):
    source = write(tmp_path, lattice(3, 3, 4))
    model = dimod.BinaryQuadraticModel.from_serializable(json.loads(run("qubo", source).stdout))
    samples = dimod.ExactSolver().sample(model)
    for sample, expected in (
        (samples.to_serializable(), {"objective": -samples.first.energy, "feasible": True}),
        ([1, 0, 0, 1, 0, 0, 0, 0, 0], {"objective": 1.7, "feasible": False}),
    ):
        (tmp_path / "sample.json").write_text(json.dumps(sample))
        facts = json.loads(run("evaluate", source, tmp_path / "sample.json", "--json").stdout)
        assert {key: facts[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("count", "radius"),
    [(10, 0.148204322565), (20, 0.111382347512), (30, 0.091671057985), (39, 0.081367527046)],
)
def test_the_best_known_packings_of_a_square_are_found(tmp_path, count, radius):
    radius *= 1 - 1e-5
    found = solve(
        tmp_path, {"kind": "packing", "boundary": SQUARE, "radius": radius, "count": count}, 2e10
    )
    assert (len(found.layout), found.optimal) == (count, True)
    assert site_oracle.overlap(discs(found.layout, radius)) == 0
    assert site_oracle.all_inside(shapely.Polygon(SQUARE), discs(found.layout, radius))


@pytest.mark.parametrize(
    ("radius", "most"), [(0.6, 0), (0.25, 4), (0.2, 5), (0.1, 25), (0.148, 10), (0.0168, 986)]
)
def test_without_a_count_the_most_that_fit_are_found(tmp_path, radius, most):
    found = solve(
        tmp_path,
        {"kind": "packing", "boundary": SQUARE, "radius": radius},
        3e7 if most == 10 else 3e6,
    )
    assert len(found.layout) == found.power >= most
    assert site_oracle.overlap(discs(found.layout, radius)) < 1e-12


@pytest.mark.parametrize("portfolio", ["anneal", "tabu", "beam", "greedy"])
@pytest.mark.slow
def test_mixed_radii_keep_clear_of_holes_and_fixed_discs(tmp_path, portfolio):
    hole, fixed, radii = (
        [[300, 300], [600, 300], [450, 700]],
        [1700, 450, 350],
        [150] * 9 + [260] * 3 + [5000],
    )
    document = {
        "kind": "packing",
        "boundary": ELL,
        "exclusions": [hole],
        "existing": [fixed],
        "radius": radii[::-1],
    }
    found = discs(solve(tmp_path, document, portfolio=portfolio).layout, radii[:-1])
    assert site_oracle.overlap([*found, fixed]) == 0
    assert site_oracle.all_inside(shapely.Polygon(ELL, [hole]), found)


@pytest.mark.slow
def test_too_many_discs_are_labelled_infeasible_with_their_least_overlap(tmp_path):
    source = write(tmp_path, {"kind": "packing", "boundary": SQUARE, "radius": 0.3, "count": 2})
    done = run("solve", source, "work=2e7", "tracking=none", cwd=tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert "INFEASIBLE" in done.stderr
    assert result["feasible"] is False
    assert result["objective"] == pytest.approx(site_oracle.overlap(table(tmp_path / "layout.csv")))
    assert result["objective"] == pytest.approx(0.6 - 0.4 * 2**0.5, abs=1e-4)


@pytest.mark.parametrize("portfolio", ["anneal", "tabu", "beam", "greedy"])
def test_every_algorithm_improves_a_site_and_keeps_its_rules(tmp_path, portfolio):
    shift, hole = np.array([500_000, 6_000_000]), [[300, 300], [600, 300], [450, 700]]
    parts = [ELL, [[2000, 1500], [2600, 1500], [2600, 2300]]]
    document = SITE | {
        "boundary": [(part + shift).tolist() for part in map(np.array, parts)],
        "exclusions": [(hole + shift).tolist()],
        "existing": [(shift + 100).tolist()],
        "wake": "iea37",
        "count": 14,
        "min_spacing": "2.5D",
    }
    seen = []
    found = solve(tmp_path, document, 1e8, portfolio=portfolio, on_improvement=seen.append)
    assert (len(found.layout), found.algorithm) == (14, portfolio)
    assert found.power > seen[0].power
    assert site_oracle.overlap([*discs(found.layout - shift, 200), (100, 100, 200)]) == 0
    region = shapely.union(shapely.Polygon(ELL, [hole]), shapely.Polygon(parts[1]))
    assert site_oracle.all_inside(region, discs(found.layout - shift, 0))


def test_a_lone_turbine_goes_to_the_windiest_corner(tmp_path):
    document = SITE | {"wind": "map.wrg", "count": 1}
    found = solve(tmp_path, document, 2e6, files={"map.wrg": wrg([[8, 10], [7, 8]])})
    assert found.layout[0] == pytest.approx([2400, 0], abs=1)


@pytest.mark.slow
def test_a_seed_repeats_under_a_budget_of_work(tmp_path):
    first, again, other = (solve(tmp_path, SITE, seed=seed).layout for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.slow
def test_a_tight_site_is_packed_and_an_overfull_one_says_how_many_fit(tmp_path):
    # Twenty points fit in a unit square up to a distance of 0.28661.
    tight = SITE | {"boundary": (2000 * np.array(SQUARE)).tolist(), "count": 20, "min_spacing": 573}
    found = solve(tmp_path, tight)
    assert len(found.layout) == 20
    assert site_oracle.overlap(discs(found.layout, 573 / 2)) == 0
    with pytest.raises(windray.InputError, match="count is 40, but only 20 turbines fit"):
        solve(tmp_path, tight | {"count": 40})
