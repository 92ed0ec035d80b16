"""The k-epsilon solver against the logarithmic law, potential flow and measurements."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from site_support import DATA, needs_data, yaml_input
from terrain_support import HILLY, hill

from windray.core.errors import ComputationError
from windray.core.raster import Raster, nodes_over
from windray.devices.cpu.modules import built_levels
from windray.flow.runner import Runner
from windray.flow.terrain import cache, directions
from windray.flow.terrain.directions import solve_directions
from windray.flow.terrain.field import WindField
from windray.flow.terrain.mesh import Terrain, pitch_for
from windray.flow.terrain.solver import DAMPINGS, job_for


def terrain(heights, roughness, target, highest=100, reach=4000):
    box = np.array([[-reach, -reach], [reach, reach]], float)
    x, y = np.moveaxis(nodes_over(box, 1201, 201), 2, 0)
    maps = (
        Raster(np.broadcast_to(each, x.shape), *box)
        for each in (heights(x, y), np.log(roughness(x, y)))
    )
    return Terrain(*maps, [nodes_over(np.array(target, float), 2, 2).reshape(-1, 2)], highest)


def solved(ground, direction, cells):
    job = job_for(ground, direction, pitch_for(ground, cells))
    flow = job()
    assert flow.has_settled
    return WindField(job.mesh, flow)


HILL = terrain(hill, lambda x, y: 0.03, [[-600, -700], [1000, 900]])


@pytest.mark.parametrize("z0", [0.0002, 0.03, 0.8])
def test_flat_ground_keeps_the_logarithmic_law_over_5_km(z0):
    field = solved(
        terrain(lambda x, y: 37.0, lambda x, y: z0, [[-2500, -200], [2500, 200]]), 270, 30_000
    )
    heights = np.array([2, 10, 40, 100, 300.0])
    wind = field.at(np.tile([2500.0, 0], (5, 1)), heights)
    assert wind.speed == pytest.approx(np.log((heights + z0) / z0) / 0.4, rel=0.002)
    assert wind.deviation == pytest.approx(2, rel=0.002)


def test_the_law_is_regained_behind_a_change_of_roughness():
    ground = terrain(
        lambda x, y: 0.0, lambda x, y: np.where(x < -1500, 0.001, 0.1), [[-2500, -200], [2500, 200]]
    )
    field, heights = solved(ground, 270, 30_000), np.array([8.0, 25, 700])
    low, middle, high = field.at(np.tile([2400.0, 0], (3, 1)), heights).speed
    assert middle / low == pytest.approx(np.log(251) / np.log(81), rel=0.02)
    assert low < 0.8 * field.inflow(heights)[0]
    assert high == pytest.approx(field.inflow(heights)[2], rel=0.02)


def test_well_above_a_gentle_ridge_the_flow_is_potential():
    """Over h / (1 + (x / L)^2), it is faster by h L / (L + z)^2. Shear adds a little."""
    ground = terrain(
        lambda x, y: 40 / (1 + (x / 400) ** 2), lambda x, y: 1e-4, [[-900, -50], [900, 50]], 400
    )
    field, heights = solved(ground, 270, 60_000), np.array([100.0, 200])
    speed_ups = field.at(np.zeros((2, 2)), heights).speed / field.inflow(heights) - 1
    assert speed_ups == pytest.approx(40 * 400 / (400 + heights) ** 2, rel=0.25)


def test_a_cos2_ridge_separates_and_reattaches():
    def ridge(x, y):
        return 40 * np.cos(np.pi * x.clip(-100, 100) / 200) ** 2

    field = solved(
        terrain(ridge, lambda x, y: 0.3, [[-150, -20], [450, 20]], 40, 1500), 270, 150_000
    )
    xs = np.arange(0, 400.0, 2)
    back = xs[field.components(np.column_stack([xs, 0 * xs]), 0.3)[0] < 0] / 40
    assert back[0] < 1.5
    assert 5 <= back[-1] <= 7


@pytest.mark.parametrize("direction", [0, 135, 250])
def test_a_round_hill_looks_alike_from_every_side(direction):
    field = solved(HILL, direction, 60_000)
    down = -np.array([np.sin(np.radians(direction)), np.cos(np.radians(direction))])
    left = np.array([-down[1], down[0]])
    wind = field.at(
        [200, 100] + 300 * np.array([0 * down, -down, down, left - down, -left - down]), 30.0
    )
    top, before, behind, one, other = wind.speed / field.inflow(np.array(30.0))
    assert (top, one) == (pytest.approx(1.27, abs=0.04), pytest.approx(other, abs=0.01))
    windward, lee = field.at([200, 100] + 400 * np.array([-down, down]), 3.0).speed
    assert (lee < windward, max(before, behind) < top) == (True, True)
    assert wind.inflow_angle[1] > 5 > -5 > wind.inflow_angle[2]
    assert wind.turning[3] > 1 > -1 > wind.turning[4]


def test_every_simd_level_gives_the_same_flow(monkeypatch):
    flows = []
    for level in built_levels("terrain"):
        monkeypatch.setenv("WINDRAY_SIMD", level)
        flows.append(solved(HILL, 40, 10_000).flow.fields.astype(float))
    assert flows[-1] == pytest.approx(flows[0], abs=0.04)


@needs_data
@pytest.mark.slow
def test_askervein_matches_its_masts(tmp_path):
    with (DATA / "askervein" / "masts_210.csv").open() as file:
        table = np.array(
            [[e[key] for key in ("x", "y", "speed_up")] for e in csv.DictReader(file)], float
        )
    keys = {
        "terrain": {"elevation": str(DATA / "askervein" / "elevation.grd"), "roughness": 0.03},
        "mast": {"x": 74300, "y": 20980, "height": 10},
        "boundary": [[74600, 22900], [76400, 22900], [76400, 24200], [74600, 24200]],
    }
    (field,) = (
        yaml_input(tmp_path, HILLY | keys, with_flow=False).flow_study(Runner(), [210], None).fields
    )
    speeds = field.at(np.vstack([table[:, :2], [74300, 20980]]), 10.0).speed
    assert np.sqrt(np.mean((speeds[:-1] / speeds[-1] - 1 - table[:, 2]) ** 2)) <= 0.08


def test_a_direction_is_solved_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path))

    def cached(ground, wanted):
        entries = []
        fields = solve_directions(ground, 8000, wanted, Runner(record=entries.append))
        return {each["direction"] for each in entries if each["cached"]}, fields[0].flow.fields

    _, first = cached(HILL, [0, 90])
    known, again = cached(HILL, [0, 90, 180])
    assert (known, np.array_equal(first, again)) == ({0, 90}, True)
    higher = replace(HILL, elevation=replace(HILL.elevation, values=1.01 * HILL.elevation.values))
    assert cached(higher, [0])[0] == set()
    for path in cache.folder().iterdir():
        path.write_bytes(path.read_bytes()[:500])
    assert cached(HILL, [0])[0] == set()


def test_a_direction_that_does_not_settle_is_retried_and_then_reported(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path))
    hasty, entries = DAMPINGS[0]._replace(most_iterations=10), []
    dampings = {0: (hasty, DAMPINGS[1]), 90: (hasty, hasty)}
    monkeypatch.setattr(
        directions, "job_for", lambda *each: job_for(*each)._replace(dampings=dampings[each[1]])
    )
    with pytest.raises(ComputationError, match="from 90 degrees has not settled"):
        solve_directions(HILL, 8000, [0, 90], Runner(record=entries.append))
    assert sorted((e["direction"], len(e["attempts"]), e["settled"]) for e in entries) == [
        (0, 2, True),
        (90, 2, False),
    ]
