"""A site as the plane that is searched."""

from dataclasses import replace
from typing import TYPE_CHECKING

from windray.core.arrays import no_points
from windray.core.plane import Plane
from windray.problems.site.plain_layouts import spread_out
from windray.problems.site.surrogate import lone_yield, with_wind

if TYPE_CHECKING:
    from windray.problems.site.model import SiteProblem

_SAMPLE_ROOM = 1.0, 0.7  # of the layouts that the search's wake is fitted on; see `far_apart`
# In the cells of a grid that take as long to judge.
_GAUSSIAN_COST = 4  # over Jensen's wake
_ROUTING_CELLS = 300_000  # for each turbine; the last layout is routed once more for its files


def plane_of(site: "SiteProblem") -> Plane:
    assert site.count
    physics, diameter = site.physics, site.physics.turbine.diameter
    constraints = replace(site.constraints(no_points()), region=site.search_region)
    plane = constraints.plane("Overlap", diameter, site.radii(site.count))
    usual_count = (site.count + (site.fewest or site.count)) // 2
    # A lone turbine meets no wake, and a fit needs some.
    samples = [
        spread_out(site.search_region, max(usual_count + len(site.existing), 4), no_points(), share)
        for share in _SAMPLE_ROOM
    ]
    # The published cases are defined by their directions, and old files keep their results.
    usual = physics.wake.name != "iea37" and not physics.wake.is_assumed
    plane = with_wind(
        plane, physics, samples, usual if site.continuous is None else site.continuous
    )
    if site.economy and site.objective != "energy":
        from windray.problems.site.cost_terms import cost_terms  # SciPy is slow to import

        plain = spread_out(site.search_region, usual_count, site.existing)
        lone = lone_yield(plane, physics)
        plane = replace(
            plane,
            costs=cost_terms(plane, site.economy, plain, site.search_region, site.aep(plain), lone),
        )
    if site.pattern:
        pattern = replace(site.pattern, least_gap=site.pattern.least_gap * (1 + 1e-5) / diameter)
        plane = replace(plane, pattern=pattern, start=no_points())
    turbines = site.count + len(site.existing) + len(physics.neighbour_points)
    cost = _GAUSSIAN_COST if physics.wake.model.uses_turbulence else 1
    cells = cost * turbines**2 * len(physics.climate.rose()[0]) // 4
    cells += _ROUTING_CELLS * site.count * bool(site.collection)
    return replace(plane, given=site.valid_layout(), fewest=site.fewest, judging_cells=cells)
