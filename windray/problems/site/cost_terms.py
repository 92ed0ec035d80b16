"""The costs as the kernels feel them: a price on each place, and one on the shortest tree.

The cost of a network is close to a sum of two lengths: the shortest tree through its nodes, and the
star of every turbine's own way to the substation. Their prices are fitted to quickly routed
samples.
"""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from windray.core.arrays import Floats, Points, no_points
from windray.core.geometry.region import Region
from windray.core.plane import Plane, PlaneCosts
from windray.core.raster import Raster, nodes_over
from windray.problems.site.cables.network import Collection
from windray.problems.site.economy import Economy
from windray.problems.site.plain_layouts import far_apart

_NODES = 128
_SAMPLES, _MOST_SAMPLED, _EFFORT = 10, 120, 0.06
# Of a tree's and a star's metre, the second times the capacity, in metres of the largest cable.
_USUAL_PRICES = np.array([0.45, 0.9])
_DOUBT = 0.02  # a change of the samples' cost, as a share, that counts as much as those do


def cost_terms(
    plane: Plane, economy: Economy, plain: Points, region: Region, aep: float, lone_yield: float
) -> PlaneCosts:
    """Takes a plain layout and its energy, whose cost of energy is the rate between the two."""
    costs, collection = economy.costs, economy.collection
    network = collection.route(plain, _EFFORT) if collection else None
    figures = economy.figures(plain, aep, network)
    per_mwh = figures["lcoe"] if economy.objective == "lcoe" else costs.price_per_mwh
    rate = costs.charge_rate / (max(per_mwh, 1e-9) * lone_yield)  # yields for a unit of capital
    box = np.array([plane.ground.spots.min(axis=0), plane.ground.spots.max(axis=0)])
    nodes = plane.to_world(nodes_over(box, _NODES, _NODES))
    capital, tree, hub = economy.foundations(nodes), 0.0, plane.origin
    if collection:
        tree, star = _prices(collection, region, min(len(plain), _MOST_SAMPLED))
        capital, hub = (
            capital + star * _to_substation(collection, nodes),
            collection.ground.substation,
        )
    by_place = Raster(rate * (capital - capital.mean()), box[0], box[1])
    return PlaneCosts(by_place, rate * tree * plane.unit, (hub - plane.origin) / plane.unit)


def _prices(collection: Collection, region: Region, count: int) -> tuple[float, float]:
    """Of a metre of the tree, and of the star."""
    rng, hub, capacity = (
        np.random.default_rng(0),
        collection.ground.substation,
        min(collection.capacity, count),
    )
    distances, lengths, costs = _to_substation(collection, region.spots), [], []
    for i in range(_SAMPLES):
        # Near the substation or all over, and even or in clumps.
        spots = rng.permutation(
            region.spots[distances <= np.quantile(distances, 0.6 + 0.1 * (i % 5))]
        )
        layout = far_apart(spots, count, no_points(), (0.9, 0.45)[i % 2])
        nodes = np.vstack([layout, hub])
        tree = minimum_spanning_tree(np.linalg.norm(nodes[:, None] - nodes, axis=2)).sum()
        lengths.append([tree, _to_substation(collection, layout).sum() / capacity])
        costs.append(collection.route(layout, _EFFORT).cost)
    largest = collection.types[collection.type_for(capacity)].cost_per_m
    usual = np.array([0, 1]) * largest if capacity == 1 else _USUAL_PRICES * largest
    changes, doubt = np.array(lengths) - np.mean(lengths, axis=0), _DOUBT * np.mean(lengths)
    errors = np.array(costs) - np.mean(costs) - changes @ usual
    tree, star = usual + np.linalg.solve(
        changes.T @ changes + (doubt**2 + 1) * np.eye(2), changes.T @ errors
    )
    return max(float(tree), 0.0), max(float(star), 0.0) / capacity


def _to_substation(collection: Collection, points: Floats) -> Floats:
    return np.asarray(np.linalg.norm(points - collection.ground.substation, axis=-1))
