"""The lattice's values for a case's actuator discs and lines; kernels/les/rotors.hpp uses them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from windray.core.arrays import Floats
from windray.core.turbine import Blades
from windray.devices.les import CURVE_POINTS, PATCH, POLAR_POINTS
from windray.devices.structs import MARKER, MEMBER, ROTOR, ROTOR_STATE, STATION
from windray.flow.les.case import Case
from windray.flow.les.smearing import missing_downwash

_DISC_WIDTH, _LINE_WIDTH = 2.6 / math.sqrt(6), 2.0  # cells, of exp(-(r/width)²)
_REACH = 3  # widths, beyond which that counts as nothing
_MOST_THRUST = 0.96  # where momentum theory ends
_FASTEST = 2.5  # times the wind's speed, at which a curve's table ends
_CONTROL_TIME = 0.5  # of a controller, in the time that the wind takes to go one diameter
_SAMPLED_WIDTH = math.sqrt(_LINE_WIDTH**2 + 1 / 3)  # interpolation smooths a line further
_SLOWEST_WAKE = 0.5  # of the wind's speed; the smoothed load near a tip is never heavier


def rotor_values(case: Case) -> dict[str, Any]:
    box, cell = case.box, case.box.cell
    rotors = np.zeros(len(case.points), ROTOR)
    rotors["x"], rotors["y"] = box.in_cells(case.points).T
    rotors["curve"] = kinds = np.repeat(
        np.arange(len(case.groups)), [len(each.points) for each in case.groups]
    )
    turbines = [each.turbine for each in case.groups]
    rotors["z"] = np.array([each.hub_height / cell for each in turbines])[kinds]
    radii = np.array([each.diameter / 2 / cell for each in turbines])[kinds]
    rotors["area"] = np.pi * radii**2
    lines = len(case.groups[0].points) if case.blades else 0

    cells, members = [], []
    for index, radius in enumerate(radii):
        places, own = _members(case, rotors, index, radius, index < lines)
        cells.append((places[2] * box.ny + places[1]) * box.nx + places[0])
        members.append(own)
    rotors["last"] = np.cumsum([len(each) for each in members])
    rotors["first"][1:] = rotors["last"][:-1]
    patch, within = np.divmod(np.concatenate(cells), PATCH)
    used, order = np.unique(patch, return_inverse=True)
    patches, slots = np.full(box.cells // PATCH, -1, np.int32), PATCH * len(used)
    patches[used] = PATCH * np.arange(len(used))
    (listed := np.concatenate(members))["slot"] = PATCH * order + within

    speeds = np.linspace(0, _FASTEST * case.wind.speed, CURVE_POINTS)
    thrusts = [each.thrust(speeds).clip(0, _MOST_THRUST) for each in turbines if each.thrust]
    sampled = [
        _induction(own) if lines and not kind else _sampled_induction(own, each.diameter / 2 / cell)
        for kind, (own, each) in enumerate(zip(thrusts, turbines, strict=True))
    ]
    states = np.zeros(len(rotors), ROTOR_STATE)
    states["wind"] = case.lattice_speed
    return {
        "rotors": rotors,
        "states": states,
        "members": listed,
        "patches": patches,
        "rotor_count": len(rotors),
        "member_count": len(listed),
        "slots": slots,
        "forces": np.zeros((3, slots), np.float32),
        "velocities": np.zeros((3, slots), np.float32),
        "curves": np.stack([thrusts, sampled], axis=1, dtype=np.float32),
        "curve_step": speeds[1] / case.speed_unit,
        "control_rate": case.lattice_speed / (_CONTROL_TIME * case.cells_per_diameter),
        **(_line_values(case, case.blades, lines) if case.blades else {}),
    }


def _members(
    case: Case, rotors: NDArray[Any], index: int, radius: float, is_line: bool
) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """A rotor's cells, as rows of x, y and z. One that two rotors reach goes to the nearer."""
    hubs = np.column_stack([rotors[axis] for axis in "xyz"]).astype(float)
    hub, reach = hubs[index], _REACH * (_LINE_WIDTH if is_line else _DISC_WIDTH)
    half, sizes = np.array([0, radius, radius]) + reach, (case.box.nx, case.box.ny, case.box.nz)
    ends = np.floor(hub - half).clip(0), np.minimum(np.ceil(hub + half), sizes)
    places = np.mgrid[tuple(slice(int(a), int(b)) for a, b in zip(*ends, strict=True))].reshape(
        3, -1
    )
    x, y, z = offsets = places + 0.5 - hub[:, None]
    own = np.hypot(x, (np.hypot(y, z) - radius).clip(0)) < reach
    for other in hubs[np.linalg.norm(hubs - hub, axis=1) < 2 * np.linalg.norm(half)] - hub:
        own &= other @ offsets <= other @ other / 2 - 1e-9 * (tuple(other) > (0, 0, 0))
    members = np.zeros(own.sum(), MEMBER)
    members["rotor"], (members["x"], members["y"], members["z"]) = index, offsets[:, own]
    weights = _smoothed_disc(np.hypot(y, z)[own], radius) * np.exp(-((x[own] / _DISC_WIDTH) ** 2))
    members["weight"] = weights / weights.sum()
    return places[:, own], members


def _smoothed_disc(distances: Floats, radius: float) -> Floats:
    """One within it and zero outside: the chance that a Gaussian point falls on the disc."""
    variance = _DISC_WIDTH**2 / 2
    return np.asarray(special.chndtr(radius**2 / variance, 2, distances**2 / variance))


def _induction(thrusts: Floats) -> Floats:
    return (1 - np.sqrt(1 - thrusts)) / 2


def _sampled_induction(thrusts: Floats, radius: float) -> Floats:
    """A smoothed disc loads its rim less, and so samples a faster wind. Momentum theory on each
    ring says how much. Shapiro and others (2019) do this linearly, which leaves 6% of the power."""
    distances = np.linspace(0, radius + _REACH * _DISC_WIDTH, 200)
    loads = _smoothed_disc(distances, radius)
    return np.asarray(np.average(_induction(thrusts[:, None] * loads), 1, loads * distances))


def _line_values(case: Case, blades: Blades, lines: int) -> dict[str, Any]:
    cell, tip = case.box.cell, case.turbine.diameter / 2
    edges = np.linspace(blades.radii[0], tip, math.ceil(2 * tip / cell) + 1)
    radii = (edges[1:] + edges[:-1]) / 2
    stations = np.zeros(len(radii), STATION)
    stations["radius"], stations["width"] = radii / cell, np.diff(edges) / cell
    stations["chord"] = chords = np.interp(radii, blades.radii, blades.chords) / cell
    stations["twist"] = np.radians(np.interp(radii, blades.radii, blades.twists))
    angles = np.linspace(-180, 180, POLAR_POINTS)
    tables = np.array(
        [[np.interp(angles, e.angles, part) for part in (e.lift, e.drag)] for e in blades.polars]
    )
    shares = np.column_stack([np.interp(radii, blades.radii, e) for e in np.eye(len(tables))])
    least, most = (
        2 * math.pi / 60 * case.step_seconds * each for each in (blades.least_rpm, blades.most_rpm)
    )
    rotation = np.clip(blades.tip_speed_ratio * case.lattice_speed * cell / tip, least, most)
    # By momentum theory, a change of load induces as much as vortices at the far wake's speed.
    assert case.turbine.thrust
    thrust = case.turbine.thrust(np.array([case.wind.speed])).item()
    lead = math.sqrt(max(1 - thrust, _SLOWEST_WAKE**2)) * case.lattice_speed / rotation
    smearing = missing_downwash(edges / cell, chords, blades.number, lead, _SAMPLED_WIDTH)
    return {
        "line_count": lines,
        "blade_count": blades.number,
        "station_count": len(radii),
        "stations": stations,
        "markers": np.zeros(lines * blades.number * len(radii), MARKER),
        "polars": np.tensordot(shares, tables, 1).astype(np.float32),
        "smearing": smearing.astype(np.float32),
        # A marker answers its own downwash by about its chord over its width.
        "downwash_rate": 0.3 / (1 + chords.max() / stations["width"][0]),
        "line_width": _LINE_WIDTH,
        "tip_speed_ratio": blades.tip_speed_ratio,
        "least_rotation": least,
        "most_rotation": most,
    }
