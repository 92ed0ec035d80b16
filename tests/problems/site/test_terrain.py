"""A site on hills: its maps, the climate that is carried over it, and the commands."""

import csv
import json
import math
import signal

import numpy as np
import pyproj
import pytest
from site_support import (
    DATA,
    EXAMPLE,
    LAYOUT,
    TAB,
    needs_data,
    refusal,
    site,
    table,
    write,
    yaml_input,
)
from support import PATIENCE, descendants, newest_journal, record_here, start, wait_for_journal
from support import windray as command
from terrain_support import HILLY, esri, hill, with_terrain

import windray
from windray.flow.runner import Runner
from windray.flow.terrain.field import Wind
from windray.flow.terrain.transfer import Mast, Transfer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = {"ground.asc": esri(hill), "flat.asc": esri(lambda x, y: 12.0)}
PLACES = np.array([[200.0, 100], [-800, 650]])


def ground_of(folder, files, **keys):
    source = yaml_input(folder, HILLY | keys, FILES | files, with_flow=False)
    return source.flow_study(Runner(), [0], None).terrain


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_on_flat_ground_the_masts_climate_holds_everywhere(tmp_path):
    keys = {"wake": "niayifar", "turbulence": 0.1}
    flat = site(tmp_path, FILES, **with_terrain(elevation="flat.asc") | keys)
    layout = LAYOUT[:3] - 500
    # The case at 25 m/s may fall on either side of the cut-out.
    assert flat.power(layout) == pytest.approx(site(tmp_path, **keys).power(layout), rel=1e-3)
    low = with_terrain(elevation="flat.asc") | {"mast": HILLY["mast"] | {"height": 10}}
    assert site(tmp_path, **low).physics.climate.mean_speed() == pytest.approx(
        flat.physics.climate.mean_speed() * math.log(105.03 / 0.03) / math.log(10.03 / 0.03),
        rel=1e-3,
    )


def test_only_points_outside_the_site_need_another_flow(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path / "cache"))
    source = yaml_input(tmp_path, HILLY, FILES, with_flow=False)
    solved = []
    for place in ("0,0", "700,-300", "-1400,1200"):
        (points := tmp_path / "points.csv").write_text(f"x,y,height\n{place},50\n")
        source.flow_study(Runner(), [0], points)
        solved.append(len(list((tmp_path / "cache/flow").iterdir())))
    assert solved == [1, 1, 2]


def test_speed_up_and_turning_are_carried_as_by_following_single_winds(tmp_path):
    class Invented:
        """Twice the speed and turned at the point, which lies at x = 1."""

        def __init__(self, direction):
            self.direction = np.radians(direction)

        def at(self, points, heights):
            there, ones = points[:, 0], np.ones(len(points))
            turning = np.where(there, 25 + 8 * np.cos(self.direction), 6 * np.sin(self.direction))
            return Wind(
                1 + there * (0.6 + 0.4 * np.sin(self.direction)), turning, 0 * ones, 0.1 * ones
            )

    climate = site(tmp_path).physics.climate
    transfer = Transfer(
        [Invented(each) for each in range(0, 360, 5)], Mast(np.zeros(2), 105, climate)
    )
    local = transfer.climates(np.array([[1.0, 0]]), np.full(1, 105.0))
    rng, (_, shares, scales, shapes) = np.random.default_rng(0), table(EXAMPLE / "wind.csv").T
    sector = rng.choice(12, 400_000, p=shares / shares.sum())
    seen = inflow = 30 * sector + rng.uniform(-15, 15, len(sector))
    for _ in range(20):
        inflow = seen + 6 * np.sin(np.radians(inflow))
    speeds = scales[sector] * rng.weibull(shapes[sector]) * (1.6 + 0.4 * np.sin(np.radians(inflow)))
    there = np.floor((inflow - 25 - 8 * np.cos(np.radians(inflow))) / 30 + 0.5).astype(int) % 12
    assert local.shares[0] == pytest.approx(np.bincount(there) / len(there), abs=0.002)
    assert local.means[0] == pytest.approx(
        np.bincount(there, speeds) / np.bincount(there), rel=0.01
    )


@pytest.mark.parametrize("wind", [HILLY["wind"], "mast.tab"])
def test_the_masts_own_mean_speed_comes_back_through_the_wrg(tmp_path, wind):
    files = FILES | {"mast.tab": TAB}
    study = yaml_input(tmp_path, HILLY | {"wind": wind}, files, with_flow=False).flow_study(
        Runner(), None, None
    )
    files["out.wrg"] = study.files()["resource.wrg"]
    read = site(tmp_path, files, **HILLY | {"wind": "out.wrg", "terrain": None, "mast": None})
    speeds, speed_ups, shares = read.physics.climate.cases(
        np.array([[-900.0, -700], [200, 100]]), 60
    )
    at_mast, on_top = (shares * speed_ups[..., None] * speeds).sum(axis=(0, 2))
    assert at_mast == pytest.approx(
        site(tmp_path, wind=wind).physics.climate.mean_speed(), rel=0.005
    )
    assert 1.1 < on_top / at_mast < 1.25
    assert read.physics.gross(PLACES) == pytest.approx(
        study.windy_site.physics.gross(PLACES), rel=0.005
    )


def test_a_turbine_goes_to_the_top_unless_a_limit_keeps_it_away(tmp_path):
    def best(**limits):
        problem = windray.read_site(write(tmp_path, with_terrain(**limits) | {"count": 1}, FILES))
        return windray.solve([problem], work=2e6).solutions[0].layout[0], problem

    assert math.dist(best()[0], (200, 100)) < 120
    slope = np.array([[200 + 450 / 2**0.5, 100]])  # of 9.7 degrees
    assert [best(max_slope=each)[1].fault(slope) is None for each in (9, 10.5)] == [False, True]
    assert "too far out" in best(max_inflow_angle=1.5)[1].fault(slope)
    assert "leaves nothing" in refusal(tmp_path, **with_terrain(max_turbulence=0.02))


def test_a_wasp_map_gives_heights_and_the_roughness_on_either_side(tmp_path):
    def ring(header, radius, count=60):
        angles = np.linspace(0, 2 * np.pi, count)  # anticlockwise, so the inside is to the left
        points = "\n".join(
            f"{radius * np.cos(a) / 2:.3f} {radius * np.sin(a) / 2:.3f}" for a in angles
        )
        return f"{header} {count}\n{points}\n"

    cone = "".join(ring(height, 3000 - 300 * height) for height in (1, 2, 4, 6, 8))
    text = (
        "A cone\n0 0 0 0\n1 0 2 0\n10 0\n" + cone + ring("0.4 0.03", 500) + ring("0.03 0 0", 3000)
    )
    terrain = {"elevation": "cone.map", "roughness": "cone.map", "cells": 6000}
    ground = ground_of(tmp_path, {"cone.map": text}, terrain=terrain)
    points = np.array([[0, 300.0], [900, 0], [0, -1500]])
    assert ground.elevation.at(points) == pytest.approx([80, 70, 50], abs=0.5)
    assert np.exp(ground.log_roughness.at(np.vstack([points, [2900, 2900]]))) == pytest.approx(
        [0.4, 0.03, 0.03, 0.0002]
    )


@needs_data
def test_askerveins_map_gives_the_heights_of_its_masts(tmp_path):
    path, masts = (
        str(DATA / "askervein" / "askervein.map"),
        rows_of(DATA / "askervein" / "masts_210.csv"),
    )
    keys = {
        "mast": {"x": 74300, "y": 20980, "height": 10},
        "boundary": {"centre": [75400, 23600], "radius": 900},
    }
    ground = ground_of(
        tmp_path, {}, terrain={"elevation": path, "roughness": path, "cells": 6000}, **keys
    )
    x, y, heights = np.array(
        [[each[key] for key in ("x", "y", "ground")] for each in masts], float
    ).T
    assert ground.elevation.at(np.column_stack([x, y])) == pytest.approx(heights, abs=3)
    assert np.exp(
        ground.log_roughness.at(np.array([[75387.0, 23735], [71500, 20500]]))
    ) == pytest.approx([0.03, 0.0002])


def test_a_mascot_map_is_read_from_the_south_in_the_tokyo_datum(tmp_path):
    rows = "\n".join(", ".join(str(2 * row + column) for column in range(31)) for row in range(21))
    head = (
        "base_longitude = 140.0 15.0, base_latitude = 41.0 6.0,\nd_lon = 0.2, d_lat=0.25, n_lon = "
        "31, n_lat = 21,"
    )
    x, y = pyproj.Transformer.from_crs(4301, 32654, always_xy=True).transform(
        140.3, 41.1 + 2.5 / 60
    )
    keys = {
        "crs": "EPSG:32654",
        "boundary": {"centre": [x, y], "radius": 800},
        "mast": {"x": x, "y": y, "height": 105},
    }
    files = {"a.mmp": f"<MASCOT_MAP lon-lat>\n{head}\n--DATA--\n{rows}\n"}
    ground = ground_of(tmp_path, files, terrain={"elevation": "a.mmp", "cells": 6000}, **keys)
    assert ground.elevation.at(np.array([[x, y]])) == pytest.approx(2 * 10 + 15, abs=0.05)


def test_land_use_becomes_roughness_by_its_classes(tmp_path):
    files = {"use.asc": esri(lambda x, y: np.where(x > 0, 312, 211))}
    roughness = {"file": "use.asc", "classes": {211: 0.05, 312: 0.8}}
    ground = ground_of(tmp_path, files, **with_terrain(roughness=roughness))
    assert np.exp(ground.log_roughness.at(PLACES)) == pytest.approx([0.8, 0.05])
    assert "codes of land use" in refusal(tmp_path, **with_terrain(roughness="use.asc"))
    assert "also has 312" in refusal(
        tmp_path, **with_terrain(roughness=roughness | {"classes": {211: 0.1}})
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (with_terrain(elevation="small.asc"), "it must reach 424 m beyond the site"),
        (with_terrain(elevation="holed.asc"), "the map has 1 hole, as at (500, 500)"),
        (with_terrain(elevation="marked.asc"), "a height of -32768 m"),
        (with_terrain(cells=10**9), "out of range"),
        ({"mast": None}, "this needs `mast:"),
        ({"terrain": None}, "this needs a `terrain`"),
        ({"wind": {"file": HILLY["wind"], "height": 60, "shear": 0.1}}, "the flow gives the shear"),
        ({"wind": {"file": HILLY["wind"], "height": 60}}, "the wind's file is for 60 m"),
    ],
)
def test_bad_terrain_is_refused(tmp_path, changes, cause):
    files = FILES | {"small.asc": esri(hill, np.arange(-1100, 1101, 50.0))}
    for name, mark in (("holed.asc", -9999), ("marked.asc", -32768)):
        files[name] = esri(lambda x, y, mark=mark: np.where((x == 500) & (y == 500), mark, 3))
    assert cause in refusal(tmp_path, files, **HILLY | changes)


@pytest.mark.slow
def test_flow_writes_tracks_and_draws_the_wind_at_points(tmp_path, monkeypatch):
    times = np.arange("2021-01-01", "2021-03-01", dtype="datetime64[h]").tolist()
    series = "".join(
        f"{t:%d/%m/%Y %H:%M},{4 + 3 * t.month + t.hour / 10},{i * 37 % 360}\n"
        for i, t in enumerate(times)
    )
    files = {
        "mast.csv": f"time,speed,direction\n{series}",
        "at.csv": "x,y,height\n-900,-700,105\n200,100,105\n200,100,10\n",
    }
    source = write(tmp_path, HILLY | {"wind": "mast.csv"}, FILES | files)
    run = command("flow", source, "flow.points=at.csv", "out=out", "tracking=none", cwd=tmp_path)
    assert (run.returncode, "8 directions" in run.stderr) == (0, True)
    winds, (mast, top, low) = (
        rows_of(tmp_path / "out/points.csv"),
        rows_of(tmp_path / "out/climates.csv"),
    )
    assert list(winds[0]) == [
        "direction",
        "x",
        "y",
        "height",
        "speed_ratio",
        "turning",
        "inflow_angle",
        "turbulence",
    ]
    assert [float(each["speed_ratio"]) for each in winds[::3]] == [1] * 8
    assert float(mast["mean_speed"]) == pytest.approx(
        np.mean([4 + 3 * t.month + t.hour / 10 for t in times]), rel=1e-4
    )
    assert (float(top["net_mwh"]) < float(top["gross_mwh"]), low["net_mwh"]) == (True, "")
    by_time = {
        (e["period"], e["number"]): float(e["mean_speed"])
        for e in rows_of(tmp_path / "out/times.csv")[::3]
    }
    assert (by_time["month", "2"], by_time["hour", "0"]) == pytest.approx(
        (11.15, 7 + 3 * 28 / 59), rel=1e-4
    )

    assert command("report", tmp_path / "out").returncode == 0
    page = (tmp_path / "out" / "report.html").read_text()
    assert all(
        each in page
        for each in ("The wind over the terrain", "A section and profiles", "Convergence")
    )
    client, (tracked,) = record_here(tmp_path / "out", monkeypatch)
    assert tracked.data.metrics["settled"] == 8
    assert "resource.wrg" in [each.path for each in client.list_artifacts(tracked.info.run_id)]

    solved = command("solve", source, "out=out", "work=2e6", "tracking=none", cwd=tmp_path)
    assert (
        "time_limit counts from its end" in solved.stderr,
        "Solving the flow" in solved.stderr,
    ) == (True, False)
    facts = json.loads(command("evaluate", source, tmp_path / "out", "--json").stdout)
    assert facts["aep_mwh"] == json.loads((tmp_path / "out/result.json").read_text())["aep_mwh"]
    refused = command("flow", source, "flow.points=out/points.csv", "out=out", cwd=tmp_path)
    assert (refused.returncode, "would replace this input" in refused.stderr) == (2, True)


@pytest.mark.slow
def test_a_flow_on_ray_stops_cleanly_and_a_sweep_resumes_it(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path / "cache"))
    source, quiet = (
        write(tmp_path, with_terrain(cells=100_000, directions=72), FILES),
        "tracking=none",
    )
    run = start("flow", source, quiet, "cores=2", "cluster.min_seconds=0", cwd=tmp_path)
    try:
        wait_for_journal(tmp_path, lambda journal: journal.directions)
        assert descendants("ray::", run.pid)
    finally:
        run.send_signal(signal.SIGINT)
    messages = run.communicate(timeout=PATIENCE)[1]
    assert (run.returncode, "Stopped after" in messages, "Ray failed" in messages) == (
        1,
        True,
        False,
    )
    assert not (tmp_path / "resource.wrg").exists()
    done = newest_journal(tmp_path).directions[0]["direction"]
    assert (
        command(
            "flow", source, "-m", f"flow.directions=[{done}],[1]", "out=sweep", quiet, cwd=tmp_path
        ).returncode
        == 0
    )
    assert [
        each.directions[0]["cached"] for each in newest_journal(tmp_path / "sweep").job_journals()
    ] == [True, False]
