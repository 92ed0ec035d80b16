"""What a layout costs and earns. docs/costs.md gives the formulas, and the defaults' sources."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.raster import Raster
from windray.problems.site.cables.network import Collection, Network

OBJECTIVES = ("energy", "lcoe", "profit")

_LEAST_ENERGY = 1e-6  # MWh, for new turbines that take more than they give
_FAULT_SHARE = 0.05  # of the costs, for each fault of a network


@dataclass(frozen=True)
class Costs:
    """NREL's, for fixed foundations in the United States, in dollars of about 2022."""

    turbine_per_kw: float = 1700
    foundation_per_kw: float = 279
    foundation_per_kw_m: float = 5.43  # for each metre of depth
    other_per_kw: float = 2185
    fixed: float = 0  # whatever the size of the farm
    cable_per_m: float = 920  # for a type that has no price of its own
    charge_rate: float = 0.0648  # the share of the capital that is paid each year
    opex_per_kw: float = 150  # a year
    price_per_mwh: float = 100  # not NREL's, but a round figure near the LCOE that these give


@dataclass(frozen=True, eq=False)
class Economy:
    objective: str
    costs: Costs
    rated_kw: float
    energy_before: float  # MWh a year, of the existing turbines with no new ones
    depth: Raster | float = 0.0
    collection: Collection | None = None

    def depths(self, points: Points) -> Floats:
        if isinstance(self.depth, Raster):
            return self.depth.at(points)
        return np.full(points.shape[:-1], self.depth)

    def foundations(self, points: Points) -> Floats:
        costs = self.costs
        return self.rated_kw * (
            costs.foundation_per_kw + costs.foundation_per_kw_m * self.depths(points)
        )

    def figures(self, layout: Points, aep: float, network: Network | None) -> dict[str, float]:
        """Of the new turbines, which are credited with all the energy that they add."""
        costs, kw, added = self.costs, self.rated_kw * len(layout), aep - self.energy_before
        capital = {
            "turbine_cost": kw * costs.turbine_per_kw,
            "foundation_cost": float(self.foundations(layout).sum()),
            "cable_cost": network.cost if network else 0.0,
            "other_cost": kw * costs.other_per_kw + costs.fixed,
        }
        capex, opex = sum(capital.values()), kw * costs.opex_per_kw
        yearly = costs.charge_rate * capex + opex
        figures = {
            "lcoe": yearly / max(added, _LEAST_ENERGY),
            "profit": costs.price_per_mwh * added - yearly,
        }
        figures |= {"capex": capex, "opex": opex, **capital}
        if isinstance(self.depth, Raster) and len(layout):
            figures["mean_depth"] = float(self.depths(layout).mean())
        if network:
            figures |= {
                "cable_km": network.length / 1000,
                "feeders": network.feeders,
                "cable_faults": network.faults,
            }
        return figures

    def merit(self, aep: float, figures: Mapping[str, float]) -> float:
        """What is maximised. A network with faults loses to any that has none."""
        if self.objective == "energy":
            return aep
        handicap = _FAULT_SHARE * figures.get("cable_faults", 0)
        if self.objective == "lcoe":
            return -figures["lcoe"] * (1 + handicap)
        return figures["profit"] - handicap * self.costs.charge_rate * figures["capex"]
