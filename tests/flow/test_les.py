"""The physics of a simulated farm, and going on from a checkpoint."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from les_support import ALIGNED, APART, BLADES, DIAMETER, FARM, betz_blade, case, study
from site_support import EXAMPLE, table

from windray.core.errors import ComputationError
from windray.core.settings_loader import load_settings
from windray.flow.les import checkpoint
from windray.flow.les.box import box_around
from windray.flow.les.cases import simulate_cases
from windray.flow.les.inflow import Inflow
from windray.flow.les.mann import mann_box
from windray.flow.les.record import Outcome
from windray.flow.les.rotors import rotor_values
from windray.flow.les.simulation import SimulationJob
from windray.flow.les.smearing import missing_downwash
from windray.flow.les.tunnel import Tunnel
from windray.flow.runner import Runner

LES = load_settings().les
HIGH = {"turbine": FARM["turbine"] | {"hub_height": 3.5 * DIAMETER}}


def outcome_of(own):
    return Outcome(own, SimulationJob(own)())


def from_curve(speed, column):
    curve = table(EXAMPLE / "turbine.csv")
    return np.interp(speed, curve[:, 0], curve[:, column])


def test_mann_turbulence_has_no_divergence_and_the_stresses_of_sheared_wind():
    u, v, w = box = mann_box((129, 47, 49), 3.0, np.random.default_rng(0)).astype(float)
    slopes = [
        np.fft.ifft(
            1j * np.fft.fftfreq(part.shape[axis]) * np.fft.fft(part.swapaxes(axis, 2))
        ).real.swapaxes(axis, 2)
        for part, axis in zip(box, (0, 2, 1), strict=True)
    ]
    assert sum(slopes).std() < 1e-4 * slopes[0].std()
    # Measured near the ground, these are about 0.8 and 0.55.
    assert 0.65 < v.std() / u.std() < 0.95
    assert 0.45 < w.std() / u.std() < 0.75
    assert -0.6 < np.corrcoef(u.ravel(), w.ravel())[0, 1] < -0.35
    assert np.abs(box.mean(axis=(2, 3))).max() < 1e-5 * u.std()


def test_the_inflow_is_the_same_wherever_it_is_taken_up_and_has_no_jumps(tmp_path):
    own = case(tmp_path, ALIGNED)
    planes = (inflow := Inflow(own)).planes(0, 3 * inflow.stretch, 1.0)
    late = 2 * inflow.stretch + 3
    assert np.array_equal(Inflow(own).planes(late, 4, 1.0), planes[late : late + 4])
    steps = np.diff(planes, axis=0).std(axis=(1, 2, 3))
    assert steps.max() < 1.4 * np.median(steps)
    assert not np.array_equal(Inflow(case(tmp_path, ALIGNED, seed=1)).planes(0, 1, 1.0), planes[:1])


@given(st.integers(0, 10**6), st.floats(0, 360))
def test_no_wake_comes_round_the_sides_onto_a_turbine(seed, direction):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, rng.uniform(1, 9000, 2), (6, 2)) + 5e5
    box = box_around(points, direction, 12.5, 100, 150, 0, 0.06, LES)
    x, y = box.in_cells(points).T / 8
    assert x.min() == pytest.approx(3)
    assert x.max() + 4.5 <= box.nx / 8 + 1e-5
    gaps = box.ny / 8 - np.abs(y[:, None] - y)
    assert (gaps >= np.maximum(1 + 0.08 * (x[:, None] - x), 6) - 1e-5).all()
    upwind = points @ [np.sin(np.radians(direction)), np.cos(np.radians(direction))]
    assert x.argmin() == upwind.argmax()


@pytest.mark.parametrize("speed", [7, 14])
def test_a_lone_disc_follows_its_curves(tmp_path, speed):
    wide = {"width": 7, "height": 7, "upstream": 3, "downstream": 3, "turbulence": 0}
    outcome = outcome_of(case(tmp_path, [(0, 0)], keys=HIGH, speed=speed, duration=50, **wide))
    assert outcome.block_powers().mean() == pytest.approx(from_curve(speed, 1), rel=0.06)
    thrust = 0.5 * 1.225 * np.pi * 80**2 * speed**2 * from_curve(speed, 2) / 1000
    assert outcome.thrusts()[0] == pytest.approx(thrust, rel=0.05)


def test_the_wind_arrives_as_it_was_asked_for(tmp_path):
    outcome = outcome_of(case(tmp_path, [(0, 0)], upstream=4, width=6, height=4, duration=900))
    speed, turbulence = outcome.arrived()
    assert speed == pytest.approx(8, rel=0.03)
    assert turbulence == pytest.approx(0.08, rel=0.1)


def test_sound_leaves_the_box(tmp_path):
    tunnel = Tunnel(own := case(tmp_path, ALIGNED, turbulence=0), 1, is_empty=True)
    rows, fields = np.arange(own.box.ny * own.box.nz), np.zeros((4, own.box.nx))
    fields[0], fields[1] = (
        0.01 * np.exp(-((np.arange(own.box.nx) - 20) ** 2) / 16),
        own.lattice_speed,
    )
    tunnel.lattice.fill(rows, fields)
    for sample in range(8):  # time to cross it three times
        tunnel.advance(sample, 1.0)
    assert np.abs(tunnel.lattice.sample(rows)[:, 0, 1:-1]).max() < 5e-4


@pytest.mark.parametrize(("count", "diameters"), [(1, 5), (8, 8), (12, 12), (25, 15)])
def test_the_default_box_grows_in_height_with_its_largest_layout(tmp_path, count, diameters):
    row = [(2 * DIAMETER * place, 0) for place in range(count)]
    found = study(tmp_path, row[:1], row, width=8, height=None)
    # A rotor is about a tenth of a strip of 8 diameters by one.
    assert [each.case.box.nz for each in found.entries] == [4 * diameters] * 2
    assert any("cross-section" in each for each in found.notes) == (count > diameters)


def test_a_farm_that_blocks_its_box_is_told_a_height_that_is_enough(tmp_path):
    def notes(count, height):
        row = [(5 * DIAMETER * place, 0) for place in range(count)]
        found = study(tmp_path, row, width=8, height=height).notes
        return [each for each in found if "cross-section" in each]

    # Ten times π/4 is 20% of 8 by 5, and under 10% of 8 by 10.
    (note,) = notes(10, 5)
    assert "20%" in note
    assert "les.height=10 " in note
    assert not notes(10, 10)
    assert not notes(4, 5)


def test_close_rotors_share_no_cell_and_lose_no_force(tmp_path):
    values = rotor_values(case(tmp_path, [(0, 20), (0, 180), (160, 20)], width=4.25))
    members = values["members"]
    assert len(np.unique(members["slot"])) == len(members)
    assert np.bincount(members["rotor"], members["weight"]) == pytest.approx(1, abs=1e-5)


@pytest.mark.slow
def test_lines_on_an_ideal_blade_near_betzs_limit_and_turn_their_wake(tmp_path):
    keys = {"turbine": FARM["turbine"] | {"hub_height": 320}, "blades": BLADES}
    box = {"cells_per_diameter": 16, "height": 4, "turbulence": 0, "duration": 20}
    outcome = outcome_of(own := case(tmp_path, [(0, 0)], keys=keys, files=betz_blade(), **box))
    kilonewtons = 0.5 * 1.225 * np.pi * 80**2 * 8**2 / 1000
    limit = 16 / 27 / (1 - np.pi / 4 / 16) ** 2  # in a channel, by Garrett and Cummins
    assert outcome.thrusts()[0] / kilonewtons == pytest.approx(8 / 9, rel=0.1)
    assert outcome.block_powers().mean() / (8 * kilonewtons) == pytest.approx(limit, rel=0.08)
    # The rotor turns clockwise as the wind sees it, so behind its left half the air sinks.
    rising = outcome.at_hub_height()[2, :, int(own.box.first_rotor) + 8]
    assert rising[32 + 4] < -0.1 < 0.1 < rising[32 - 5]


def test_far_from_the_axis_the_missing_downwash_is_that_of_straight_vortices():
    edges, chord = 1000 + np.arange(0, 10, 0.5), 0.8
    apart = (edges[1:] + edges[:-1])[:, None] / 2 - edges
    cores = np.exp(-((apart / 2) ** 2)) - np.exp(-((apart / (chord / 4)) ** 2))
    found = missing_downwash(edges, np.full(19, chord), 3, 150, 2)
    assert found == pytest.approx(-np.diff(cores / (4 * np.pi * apart)), abs=5e-4)


def test_layouts_meet_the_same_gusts_so_their_difference_is_sharp(tmp_path, settings):
    nudged = [(0, 0), (800, 40)]
    own = study(tmp_path, ALIGNED, nudged, APART, ALIGNED, duration=1500)
    runner = Runner(replace(settings, cores=1, device=replace(settings.device, kind="cpu")))
    summary = own.summary(simulate_cases([each.case for each in own.entries], runner))
    aligned, nudged, apart, again = summary["layouts"]
    assert 0.3 < aligned["power_kw"][1] / aligned["power_kw"][0] < 0.65
    assert apart["power_kw"][1] / apart["power_kw"][0] == pytest.approx(1, abs=0.1)
    assert apart["difference_kw"] == pytest.approx(apart["total_kw"] - aligned["total_kw"])
    assert 0 < nudged["difference_error_kw"] < 0.6 * aligned["total_error_kw"]
    assert (again["difference_kw"], again["difference_error_kw"]) == (0, 0)


@pytest.mark.parametrize("damage", [False, True])
def test_a_stopped_simulation_goes_on_to_the_very_same_end(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("WINDRAY_CACHE", str(tmp_path))
    job, stop, shares = SimulationJob(case(tmp_path, ALIGNED, duration=200)), threading.Event(), []
    whole, path = job(), checkpoint.path_of(job.case)
    path.unlink()
    with pytest.raises(KeyboardInterrupt):
        job(stop, lambda share: share > 0.7 and stop.set())
    if damage:
        path.write_bytes(path.read_bytes()[:-1000])
    resumed = job(None, shares.append)
    assert (shares[0] > 0.7) != damage
    for name in ("powers", "hub_sums", "frames"):
        assert np.array_equal(getattr(resumed, name), getattr(whole, name))


def test_a_blow_up_is_an_error_that_says_what_to_try(tmp_path):
    failure = SimulationJob(replace(case(tmp_path, ALIGNED, turbulence=0.4), mach=0.7))()
    assert isinstance(failure, ComputationError)
    assert "blew up after" in str(failure)
