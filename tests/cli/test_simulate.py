"""`windray simulate`, from its inputs to its files."""

import json
import signal

import netCDF4
import numpy as np
import pytest
from les_support import ALIGNED, APART, BLADES, FARM, SMALL, betz_blade, case, layout_file, study
from site_support import SITE, write
from support import PATIENCE, descendants, newest_journal, record_here, start, wait_for, windray

from windray.core.errors import InputError

QUICK = [
    *(f"les.{key}={value}" for key, value in SMALL.items()),
    "les.duration=200",
    "tracking=none",
]


@pytest.fixture
def farm(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path / "cache"))
    layout_file(tmp_path / "a.csv", ALIGNED)
    layout_file(tmp_path / "<b>.csv", APART)
    return write(tmp_path, FARM)


def summary_in(folder):
    return json.loads((folder / "simulation.json").read_text())


@pytest.mark.slow
def test_layouts_and_directions_on_ray_give_files_a_report_and_a_record(
    farm, tmp_path, monkeypatch
):
    wind = "les.direction=[270,90]", "les.weights=[3,1]", "cores=2", "cluster.min_seconds=0"
    run = windray("simulate", farm, "a.csv", "<b>.csv", *QUICK, *wind, "out=out", cwd=tmp_path)
    assert (run.returncode, "Ray failed" in run.stderr) == (0, False), run.stderr
    assert all(each in run.stderr for each in ("Simulating 4 cases", " MB", "on 2 cores"))
    summary = summary_in(out := tmp_path / "out")
    west, east = (each for each in summary["cases"] if each["layout"] == 0)
    for key in ("power_kw", "model_kw"):
        assert (west[key][1] < 0.7 * west[key][0], east[key][0] < 0.7 * east[key][1]) == (
            True,
            True,
        )
        assert summary[key] == pytest.approx(np.dot([0.75, 0.25], [west[key], east[key]]))
    assert min(summary["error_kw"]) > 0
    assert f"power_kw={sum(summary['power_kw']):.4f}" in run.stdout

    with netCDF4.Dataset(out / east["fields"]) as fields:
        slowest = np.unravel_index(fields["u"][:].argmin(), fields["u"].shape)
        assert -400 < fields["easting"][slowest] < 40  # behind the western turbine
        assert abs(fields["northing"][slowest]) < 80

    assert windray("report", out).returncode == 0
    page = (out / "report.html").read_text()
    assert (page.count("image/webp"), "<b>" in page, "gain of &lt;b&gt;.csv" in page) == (
        4,
        False,
        True,
    )
    client, (tracked,) = record_here(out, monkeypatch)
    assert tracked.data.metrics["difference_kw/2"] == summary["layouts"][1]["difference_kw"]
    history = client.get_metric_history(tracked.info.run_id, "power_kw_by_turbine")
    assert [each.value for each in history] == summary["power_kw"]


@pytest.mark.slow
def test_a_stopped_run_goes_on_and_a_sweep_finds_it_done(farm, tmp_path):
    words = "simulate", farm, "a.csv", *QUICK, "cores=1", "les.duration=99999"
    run = start(*words, cwd=tmp_path)
    try:
        assert any("% done" in line for line in run.stderr)
    finally:
        run.send_signal(signal.SIGINT)
    assert "Stopped after" in run.communicate(timeout=PATIENCE)[1]
    assert (run.returncode, newest_journal(tmp_path).end["status"]) == (1, "KILLED")
    assert windray("report", tmp_path).returncode == 0
    run = start(*words, cwd=tmp_path)
    try:
        assert any("Going on from a checkpoint" in line for line in run.stderr)
    finally:
        run.send_signal(signal.SIGINT)
    run.communicate(timeout=PATIENCE)

    assert windray("simulate", farm, "a.csv", *QUICK, cwd=tmp_path).returncode == 0
    sweep = windray(
        "simulate", farm, "a.csv", "-m", *QUICK, "les.speed=8,10", "out=m", cwd=tmp_path
    )
    assert (sweep.returncode, sweep.stderr.count("Taking 1 finished case")) == (0, 1)
    slow, fast = (summary_in(job.folder) for job in newest_journal(tmp_path / "m").job_journals())
    assert slow == summary_in(tmp_path)
    assert fast["power_kw"][0] > 1.5 * slow["power_kw"][0]


@pytest.mark.slow
def test_each_ray_worker_gets_one_gpu_and_a_wrong_one_is_refused(
    farm, tmp_path, emulated_gpu, monkeypatch
):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0,1")
    monkeypatch.setenv("EMULATOR_FAULT", "1:wrong")
    layout_file(tmp_path / "a.csv", [(0, 0)])
    tiny = (
        "les.turbulence=0",
        "les.mach=0.2",
        "les.duration=1",
        "les.width=3",
        "les.direction=[0,90]",
    )
    run = windray("simulate", farm, "a.csv", *QUICK, *tiny, cwd=tmp_path)
    assert (run.returncode, "on 2 GPUs" in run.stderr) == (1, True), run.stderr
    assert "the GPU cannot be used (SelfCheckError" in run.stderr
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0")
    run = windray("simulate", farm, "a.csv", *QUICK, *tiny, cwd=tmp_path)
    assert (run.returncode, "Taking 1 finished case" in run.stderr) == (0, True), run.stderr
    on_gpu = summary_in(tmp_path)
    assert {each["device"] for each in on_gpu["cases"]} == {"Emulator"}
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path / "other"))
    assert (
        windray("simulate", farm, "a.csv", *QUICK, *tiny, "device=cpu", cwd=tmp_path).returncode
        == 0
    )
    assert summary_in(tmp_path)["power_kw"] == pytest.approx(on_gpu["power_kw"], rel=1e-4)


@pytest.mark.slow
def test_a_lost_ray_worker_is_replaced(farm, tmp_path):
    words = "les.direction=[270,90]", "les.duration=4000", "cores=2", "cluster.min_seconds=0"
    run = start("simulate", farm, "a.csv", *QUICK, *words, cwd=tmp_path)
    try:
        wait_for(lambda: descendants("ray::_call", run.pid))[0].kill()
        messages = run.communicate(timeout=PATIENCE)[1]
    finally:
        run.kill()
    assert (run.returncode, "Ray failed" in messages) == (0, False), messages


def test_what_will_not_fit_is_refused_before_anything_is_written(farm, tmp_path):
    layout_file(tmp_path / "far.csv", [(0, 0), (90_000, 90_000)])
    run = windray(
        "simulate", farm, "far.csv", "les.cells_per_diameter=100", "out=out", cwd=tmp_path
    )
    assert (run.returncode, " GB, but " in run.stderr, (tmp_path / "out").exists()) == (
        2,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("layout", "options", "message"),
    [
        ([(0, 0), (0, 100)], {}, "turbines 1 and 2 are 100 m apart"),
        (ALIGNED, {"direction": "west"}, "must be degrees"),
        (ALIGNED, {"direction": [0, 360]}, "one direction twice"),
        (ALIGNED, {"direction": [0, 90], "weights": [1]}, "one number above 0 for each"),
        (ALIGNED, {"turbulence": 7.7}, "at most 0.4"),
        (ALIGNED, {"rotors": "lines"}, "needs `blades`"),
        (
            ALIGNED,
            {"keys": {"blades": BLADES}, "files": betz_blade()},
            "cells_per_diameter=16 or more",
        ),
        (
            ALIGNED,
            {"keys": {"blades": BLADES}, "files": betz_blade(), "mach": 0.3},
            "les.mach=0.24",
        ),
    ],
)
def test_impossible_settings_are_refused(tmp_path, layout, options, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path, layout, **options)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("blade.csv", "12.0000,", "0,", "blade.csv, line 2: radii count from the axis"),
        ("blade.csv", "80.0000,", "90,", "the blade ends at 90 m, but the rotor at 80 m"),
        ("blade.csv", "radius [m]", "radius [ft]", "the blade ends at 24"),
        ("blade.csv", "chord", "width", "no column's title is known as the chord"),
        ("blade.csv", "thin", "thick", "there is no file .*thick.csv"),
        ("thin.csv", "\n180,", "\n-90,", "thin.csv, line 5: the angles must rise"),
    ],
)
def test_bad_blades_are_refused_with_their_place(tmp_path, file, old, new, message):
    files = betz_blade()
    files[file] = files[file].replace(old, new)
    with pytest.raises(InputError, match=message):
        study(tmp_path, ALIGNED, keys={"blades": BLADES}, files=files, rotors="discs")


def test_directions_count_by_their_frequency(tmp_path):
    files = {"wind.csv": "direction,speed,frequency\n0,8,1\n90,8,2\n180,8,1\n270,8,6\n"}
    own = study(tmp_path, ALIGNED, keys={"wind": "wind.csv"}, files=files, direction=[90, 265, 275])
    assert [each.weight for each in own.entries] == pytest.approx([1 / 7, 3 / 7, 3 / 7])


def test_existing_turbines_and_neighbours_stand_in_the_box(tmp_path):
    layout_file(tmp_path / "others.csv", [(-1500, 0)])
    other = SITE["turbine"] | {"diameter": 200, "hub_height": 130}
    keys = {"existing": [[0, 900]], "neighbours": [{"layout": "others.csv", "turbine": other}]}
    own = case(tmp_path, ALIGNED, keys=keys)
    assert own.points.tolist() == [[0, 0], [800, 0], [0, 900], [-1500, 0]]
    assert own.box.in_cells(own.points)[3, 0] * own.box.cell == pytest.approx(2 * 200)
