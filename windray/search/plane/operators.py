"""The steps from which every search on the plane is built."""

import math

import numpy as np

from windray.core.settings import PlaneSettings
from windray.devices.plane import NO_PLACE, VACANT, BatchSettings, Layouts, PlaneKernels, Population
from windray.search.task import Budget

_PAIRS_PER_SLICE = 3_000_000  # of turbines in one direction: a few milliseconds
_LEAST_SLICES = 30  # the temperature is constant within a slice
_QUENCH_WINDOWS = (0.3, 0.1, 0.03)  # shares of the widest
_SMALL_WINDOW = 0.1  # of the large one, while quenching
_ROUGHNESS_SAMPLES, _ROUGHNESS_WINDOWS = 6, 30
_LEAST_ROUGHNESS = 1e-4


class Operators:
    """A plane's kernels and their settings, for layouts of one size."""

    def __init__(self, kernels: PlaneKernels, settings: PlaneSettings, count: int) -> None:
        self.kernels, self.plane, self.rng = kernels, kernels.plane, kernels.rng
        self.settings, self.count = settings, count
        self.pitch = pitch = self.plane.pitch(count)
        near, wide, far = (pitch * share for share in (settings.near, settings.wide, settings.far))
        if self.plane.is_discrete:
            near, wide, far = 1.5, max(pitch, 1.5), max(pitch, 1.5)
        self.batch_settings = BatchSettings(
            0, 2, settings.windows, 0, 0.0, near, wide, far, settings.jump_share
        )

    def replicas(self, layout: Layouts) -> Layouts:
        """One for each team of the device."""
        return np.repeat(layout[None], self.kernels.width, axis=0)

    def repair(self, layouts: Layouts) -> Population:
        return self.kernels.repair(layouts, self.batch_settings)

    def settle(self, layouts: Layouts, budget: Budget) -> Population:
        """Takes layouts to a local optimum, of whatever the search compares them by."""
        if not self.plane.is_packing:
            return self.quench(layouts, budget)
        # Each iteration meets every pair.
        affordable = max(10 * _PAIRS_PER_SLICE // self.count**2, 20)
        left = self.settings.relax_iterations
        population = self.kernels.relax(layouts, min(left, affordable))
        while (left := left - affordable) > 0 and not (self.fits(population) or budget.over()):
            population = self.kernels.relax(population.layouts, min(left, affordable))
        return population

    def fits(self, population: Population) -> bool:
        """Whether the best of these settled discs are clear of each other and of the walls."""
        return self.plane.is_packing and -population.top <= (self.plane.margin / 2) ** 2

    def quench(self, layouts: Layouts, budget: Budget, fineness: float = 1.0) -> Population:
        """Moves turbines only where they gain, in ever smaller windows."""
        steps = self.settings.quench_sweeps * self.count // len(_QUENCH_WINDOWS)
        population = None
        for share in _QUENCH_WINDOWS:
            batch_settings = self.batch_settings
            if not self.plane.is_discrete:
                most = fineness * share * batch_settings.most_radius
                batch_settings = batch_settings._replace(
                    least_radius=_SMALL_WINDOW * most, most_radius=most
                )
            for done in range(0, steps, self._slice_steps):
                if population and budget.over():
                    return population
                batch_settings = batch_settings._replace(steps=min(steps - done, self._slice_steps))
                layouts = (population := self.kernels.anneal(layouts, batch_settings)).layouts
        return population or self.kernels.evaluate(layouts)

    def cool(self, layout: Layouts, hot: float, cold: float, budget: Budget) -> Population:
        """Anneals as the budget runs out. A wide device follows the better half of its replicas."""
        layouts, steps, cooling = (
            self.replicas(layout),
            min(self.count, self._slice_steps),
            budget.part(0.9),
        )
        while (progress := cooling.progress()) < 1:
            temperature = hot * (cold / hot) ** progress
            population = self.kernels.anneal(
                layouts, self.batch_settings._replace(steps=steps, looks=1, temperature=temperature)
            )
            layouts = np.resize(population.best(math.ceil(len(layouts) / 2)).layouts, layouts.shape)
            spent = max(cooling.progress() - progress, 1 / (2 * _LEAST_SLICES))
            steps = min(math.ceil(steps / (spent * _LEAST_SLICES)), self._slice_steps)
        return self.quench(layouts, budget.overtime()).best()

    def roughness(self, layout: Layouts) -> float:
        spreads = [_LEAST_ROUGHNESS]
        for slot in self.rng.permutation(self.count)[:_ROUGHNESS_SAMPLES]:
            at_random = self.batch_settings._replace(
                looks=0, windows=_ROUGHNESS_WINDOWS, slot=slot, temperature=1e3
            )
            values = self.kernels.propose(without(layout, slot)[None], at_random)[0]
            if len(values := values[values > NO_PLACE]):
                spreads.append(float(np.quantile(values, 0.9) - np.median(values)))
        return float(np.mean(spreads))

    def some_slots(self, layout: Layouts) -> list[int]:
        """A few turbines to place anew: neighbours, those in one line of wind, or any."""
        size = int(self.rng.integers(min(self.settings.most_lifted, self.count))) + 1
        order = self.rng.permutation(self.count)
        dx, dy = (layout - layout[order[0]]).T
        match self.rng.integers(3):
            case 0:
                order = np.argsort(np.hypot(dx, dy))
            case 1:
                to_x, to_y = self.rng.choice(self.plane.rose.directions)
                order = order[np.argsort(np.abs(dx * to_y - dy * to_x)[order], kind="stable")]
        return sorted(order[:size].tolist(), reverse=True)

    @property
    def _slice_steps(self) -> int:
        """Never so few that summing the loads afresh takes most of a call."""
        pairs = (self.count + len(self.plane.fixed)) * max(self.kernels.directions, 16)
        return max(_PAIRS_PER_SLICE // pairs, self.count // 4)


def without(layout: Layouts, slots: int | list[int]) -> Layouts:
    vacated = layout.copy()
    vacated[slots] = VACANT
    return vacated
