"""Turns a site's layouts into cases for large-eddy simulation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from windray.core.arrays import Floats, Points
from windray.core.climate import Turbulence
from windray.core.errors import InputError
from windray.core.settings import LesSettings
from windray.core.turbine import Blades
from windray.flow.les.box import BLOCKAGE, box_around
from windray.flow.les.case import SOUND_SPEED, Case, TurbineGroup, Wind
from windray.flow.les.study import Entry, Study
from windray.problems.site.energy import Physics
from windray.problems.site.model import SiteProblem
from windray.problems.site.wake import MODELS, Wake

_DISC_CELLS, _LINE_CELLS = 8, 24  # to a diameter, by default
_FEWEST_DISC_CELLS, _FEWEST_LINE_CELLS = 3, 16
_CLOSEST = 1.0  # diameters between two hubs
_MOST_ROUGHNESS = 0.03  # of the hub height
_MOST_TURBULENCE, _MOST_CASES = 0.4, 1000
_SHORT_DURATION = 60  # times that the wind takes to go a diameter
_MOST_BLOCKAGE = 1.2 * BLOCKAGE


def study_of(
    site: SiteProblem, layouts: Sequence[tuple[str, Points]], les: LesSettings, seed: int
) -> Study:
    """In each direction, all layouts share one box and so one inflow."""
    physics, blades = site.physics.under(site.physics.wake), _blades(site, les)
    if len(layouts) * len(les.directions) > _MOST_CASES:
        raise InputError(
            f"a run can have at most {_MOST_CASES:,} pairs of a layout and a direction"
        )
    others = [TurbineGroup(each.points, each.turbine) for each in physics.neighbours]
    farms = [
        (TurbineGroup(np.vstack([points, site.existing]), physics.turbine), *others)
        for _, points in layouts
    ]
    cell = physics.turbine.diameter / (
        les.cells_per_diameter or (_LINE_CELLS if blades else _DISC_CELLS)
    )
    for (name, _), groups in zip(layouts, farms, strict=True):
        _check_resolved(name, groups, cell, blades)
    points = np.vstack([each.points for groups in farms for each in groups])
    diameter = max(each.turbine.diameter for each in farms[0])
    tip = max(each.turbine.hub_height + each.turbine.diameter / 2 for each in farms[0])
    area = max(sum(each.rotor_area for each in groups) for groups in farms)
    entries = []
    for direction, weight in zip(les.directions, _weights(physics, points, les), strict=True):
        wind = _wind(physics, direction, les, seed)
        box = box_around(
            points, float(direction % 360), cell, diameter, tip, area, wind.turbulence, les
        )
        for index, groups in enumerate(farms):
            case = Case(box, groups, wind, les.duration, les.mach, les.smagorinsky, blades)
            entries.append(Entry(index, float(weight), case, _by_models(physics, case)))
    most_blocked = max((each.case for each in entries), key=lambda each: each.blockage)
    notes = [*_notes(site, les, entries[0].case), *_blockage_notes(most_blocked)]
    return Study([name for name, _ in layouts], entries, notes)


def _blades(site: SiteProblem, les: LesSettings) -> Blades | None:
    if les.rotors == "lines" and not site.blades:
        raise InputError("les.rotors=lines needs `blades` in the site file")
    if les.rotors == "discs" or not (blades := site.blades):
        return None
    tip_speed = math.pi * site.physics.turbine.diameter * blades.least_rpm / 60
    if (ratio := blades.tip_speed_ratio or tip_speed / les.speed) * les.mach * SOUND_SPEED > 1:
        raise InputError(
            "a blade's tip would pass over a cell in each step; give "
            f"les.mach={math.floor(100 / (ratio * SOUND_SPEED)) / 100:g} or less"
        )
    return blades


def _check_resolved(
    name: str, groups: Sequence[TurbineGroup], cell: float, blades: Blades | None
) -> None:
    for index, turbine in enumerate(each.turbine for each in groups):
        fewest = _FEWEST_LINE_CELLS if blades and not index else _FEWEST_DISC_CELLS
        if turbine.diameter < fewest * cell * (1 - 1e-9):
            enough = math.ceil(fewest * groups[0].turbine.diameter / turbine.diameter)
            raise InputError(
                f"a rotor of {turbine.diameter:g} m needs {fewest} cells across it; give "
                f"les.cells_per_diameter={enough} or more"
            )
        if turbine.hub_height < turbine.diameter / 2:
            raise InputError(
                f"a rotor of {turbine.diameter:g} m at {turbine.hub_height:g} m would touch "
                "the ground"
            )
    points = np.vstack([each.points for each in groups])
    least = _CLOSEST * min(each.turbine.diameter for each in groups) * (1 - 1e-6)
    gaps, nearest = KDTree(points).query(points, [2])
    if gaps.min() < least:
        one = int(gaps.argmin())
        raise InputError(
            f"{name}: turbines {one + 1} and {nearest[one, 0] + 1} are {gaps.min():.3g} m apart, "
            "so their rotors would touch"
        )


def _weights(physics: Physics, points: Points, les: LesSettings) -> Floats:
    """By default, how often the wind blows from the rose's nearest direction."""
    if les.weights or len(les.directions) == 1:
        weights = np.array(les.weights or [1.0])
    else:
        directions, sector, part = physics.climate.rose()
        shares = physics.climate.cases(points[:1], physics.turbine.power.cut_out).shares
        apart = np.abs((np.array(les.directions)[:, None] - directions + 180) % 360 - 180)
        weights = (part * shares[:, 0].sum(axis=1)[sector])[apart.argmin(axis=1)]
        if not weights.any():
            raise InputError("the site has no wind from these directions; give les.weights")
    return np.asarray(weights / weights.sum())


def _wind(physics: Physics, direction: float, les: LesSettings, seed: int) -> Wind:
    """Over ground of roughness z₀, the turbulence at height z is about 1 / ln(z / z₀)."""
    ambient = physics.ambient_turbulence(np.array([direction]), np.array([les.speed]))
    turbulence = float(ambient[0]) if les.turbulence is None else les.turbulence
    if turbulence > _MOST_TURBULENCE:
        raise InputError(
            f"a turbulence of {turbulence:.2g} is beyond the limit of {_MOST_TURBULENCE:g}"
        )
    share = min(math.exp(-1 / turbulence), _MOST_ROUGHNESS) if turbulence > 0.02 else 0.0
    roughness = share * physics.turbine.hub_height if les.roughness is None else les.roughness
    return Wind(les.speed, turbulence, roughness, seed)


def _by_models(physics: Physics, case: Case) -> dict[str, Floats]:
    """In the simulation's own wind."""
    climate = replace(physics.climate, turbulence=Turbulence.constant(case.wind.turbulence))
    own, powers = case.groups[0].points, {}
    free = case.wind.speed * physics.shear(len(own))[None, :, None]
    for wake in (physics.wake, *(Wake(name) for name in MODELS if name != physics.wake.name)):
        modelled = replace(physics, climate=climate, wake=wake)
        speeds = modelled.waked(own, np.array([case.box.direction]), free)[0]
        powers[wake.name] = modelled.powers(speeds, len(own))[0, :, 0]
    return powers


def _notes(site: SiteProblem, les: LesSettings, case: Case) -> Iterator[str]:
    turbine, climate = case.turbine, site.physics.climate
    power = float(turbine.power(np.array(les.speed)))
    if not site.physics.turbine.thrust:
        yield "the turbine has no thrust curve; one is estimated from its power"
    if les.turbulence is None and not climate.turbulence:
        yield f"the site gives no `turbulence`; using {case.wind.turbulence:g}"
    if climate.varies:
        yield "the site's wind varies from place to place, but the simulated wind does not"
    if not power:
        yield f"the turbine makes no power at {les.speed:g} m/s"
    if case.blades and power > 0.95 * turbine.power.peak:
        yield "lines have no pitch control, so near rated power they need `blades.pitch`"
    if case.wind.turbulence and les.duration * les.speed < _SHORT_DURATION * turbine.diameter:
        yield "over so short a les.duration, the standard errors come out too small"


def _blockage_notes(case: Case) -> Iterator[str]:
    if case.blockage > _MOST_BLOCKAGE:
        diameter = max(each.turbine.diameter for each in case.groups)
        height = case.box.nz * case.box.cell / diameter * case.blockage / BLOCKAGE
        yield (
            f"the rotors' areas add up to {case.blockage:.0%} of the box's cross-section, so "
            f"turbines far back meet too fast a wind; les.height={math.ceil(height)} would "
            f"make that {BLOCKAGE:.0%} or less"
        )
