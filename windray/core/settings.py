"""The types and ranges of every setting. The values, and what they mean, are in conf/."""

from dataclasses import dataclass, field
from typing import Any

ALGORITHMS = ("greedy", "anneal", "tabu", "beam")
DEVICES = ("auto", "cpu", "cuda")
ROTORS = ("auto", "discs", "lines")
PORTFOLIOS = ("all", *ALGORITHMS)

TINY = 1e-9  # the lower bound of what must be above zero


def _within(low: float, high: float = 1e9, *, optional: bool = False) -> Any:
    """A number, or a non-empty list of numbers, from `low` to `high`."""
    return field(metadata={"range": (low, high), "optional": optional})


@dataclass
class GreedySettings:
    sketch_cells: int = _within(25_000)
    max_stride: int = _within(1, 1000)
    strip_rows: list[int] = _within(1)
    exchange_share: float = _within(0, 1)


# The upper bounds of a window are those of kernels/grid/window.hpp.
@dataclass
class Proposal:
    lifts: bool
    stride: int = _within(1, 1000)
    half_columns: int = _within(0, 15)
    half_rows: int = _within(0, 3)
    candidates: int = _within(3, 256)


@dataclass
class AnnealSettings:
    proposals: list[Proposal]
    quench_proposals: list[Proposal]
    cold: float = _within(TINY, 10)
    quench_share: float = _within(0.001, 0.9)
    reluctance: float = _within(-100, 100)
    reluctance_slope: float = _within(-100, 100)
    price_rate: float = _within(0, 100)
    slack: float = _within(0, 7)
    windy_starts: float = _within(0, 1)
    windy_shares: list[float] = _within(TINY, 1)
    greedy_starts: float = _within(0, 1)
    heat_spread: float = _within(1, 100)
    reluctance_spread: float = _within(0, 100)
    strip_rows: list[int] = _within(1)
    strip_heats: list[float] = _within(TINY, 10)
    seam_cost: float = _within(0, 1)
    seam_rows: int = _within(1)
    seam_heat: float = _within(TINY, 10)
    seam_share: float = _within(0, 0.9)


@dataclass
class StripSettings:
    least_rows: int = _within(1, 100_000)
    gap_rows: int = _within(0, 100_000)
    least_turbines: int = _within(1)
    steps_per_turbine: int = _within(1, 1_000_000)


@dataclass
class ShiftSettings:
    share: float = _within(0, 1)
    tries: int = _within(1, 1000)
    heat: float = _within(TINY, 10)
    near_rows: int = _within(1)
    far_share: float = _within(0, 1)


@dataclass
class TabuSettings:
    strip_rows: list[int] = _within(1)
    iterations: int = _within(1, 10_000)
    tenure: list[int] = _within(0, 1000)
    windows: int = _within(2, 1000)
    half_columns: int = _within(0, 15)
    half_rows: int = _within(0, 3)
    candidates: int = _within(3, 256)


@dataclass
class CrystalSettings:
    widths: list[int] = _within(1, 1000)
    area_factors: list[float] = _within(0.01, 100)
    surplus: float = _within(0.1, 3)  # a farm has three slots for each turbine
    healing: float = _within(TINY, 10)


@dataclass
class BeamSettings:
    width: int = _within(1, 4096)
    strip_rows: list[int] = _within(1, 64)
    strides: list[int] = _within(1, 1000)
    tolls: list[float] = _within(0, 10)
    prices: list[float] = _within(0, 10)


@dataclass
class PlaneSettings:
    heats: list[float] = _within(TINY, 100)
    cold: float = _within(TINY, 100)
    near: float = _within(1e-6, 10)
    wide: float = _within(1e-6, 10)
    far: float = _within(1e-6, 10)
    jump_share: float = _within(0, 1)
    windows: int = _within(1, 10_000)
    quench_sweeps: int = _within(3, 10_000)
    lattice_share: float = _within(0, 1)
    sketch_share: float = _within(0, 1)
    most_lifted: int = _within(1, 1000)
    beam_width: int = _within(1, 1000)
    tabu_moves: int = _within(1, 1000)
    tabu_tenure: int = _within(0, 1000)
    shakes: list[float] = _within(TINY, 10)
    tolerance: float = _within(0, 10)
    patience: int = _within(1)
    relax_iterations: int = _within(1, 1_000_000)
    fitting_seconds: float = _within(0)


@dataclass
class AlgorithmSettings:
    greedy: GreedySettings
    anneal: AnnealSettings
    strips: StripSettings
    shifts: ShiftSettings
    tabu: TabuSettings
    beam: BeamSettings
    crystals: CrystalSettings
    plane: PlaneSettings


@dataclass
class PortfolioSettings:
    name: str
    trust: dict[str, float] = _within(TINY)


@dataclass
class Round:
    share: float = _within(TINY, 1)
    anneals: int = _within(1, 1000)
    heat: float = _within(TINY, 10)


@dataclass
class ScheduleSettings:
    rounds: list[Round]
    shutdown_seconds: float = _within(0)
    shutdown_seconds_per_cell: float = _within(0)
    shutdown_share: float = _within(0, 1)
    longest_cushion: float = _within(0)
    first_answer_seconds: float = _within(TINY)
    handover_seconds: float = _within(TINY)
    round_patience: float = _within(0)
    base_weight: float = _within(TINY)
    weight_exponent: float = _within(0, 10)
    seconds_per_turbine: float = _within(1e-4)
    parents: int = _within(1, 100)
    crystal_share: float = _within(0, 1)
    crystal_heat: float = _within(TINY, 10)
    saturation: float = _within(0)
    most_spared: float = _within(0, 0.99)
    refine_share: float = _within(TINY, 1)
    min_task_seconds: float = _within(0.001)
    seconds_per_outcome: float = _within(0, 10)
    gain_memory: float = _within(0, 1)
    pool_size: int = _within(1)
    pool_distance: float = _within(0, 1)

    def cushion(self, limit: float) -> float:
        return min(self.shutdown_share * limit, self.longest_cushion)

    def shutdown(self, limit: float, cells: int) -> float:
        """The seconds that a run keeps back from its search."""
        return self.shutdown_seconds + self.shutdown_seconds_per_cell * cells + self.cushion(limit)


@dataclass
class ClusterSettings:
    address: str | None
    start_patience: float = _within(TINY)
    patience: float = _within(TINY)
    replacements: int = _within(0)
    min_seconds: float = _within(0)
    cores_per_worker: int = _within(1)
    min_workers: int = _within(1)
    max_workers: int = _within(1)


@dataclass
class GpuSettings:
    teams_per_multiprocessor: int = _within(1, 64)
    teams_per_search: int = _within(1)
    max_searches: int = _within(1, 32)
    memory_share: float = _within(TINY, 1)
    strip_rows: int = _within(1, 100_000)
    gap_rows: int = _within(0, 100_000)
    beam_widening: int = _within(1, 64)
    greedy_share: float = _within(0, 1)
    patience: float = _within(TINY)


@dataclass
class DeviceSettings:
    kind: str


@dataclass
class TrackingSettings:
    enabled: bool
    uri: str | None
    experiment: str


@dataclass
class FlowSettings:
    directions: list[float] | None
    points: str | None


@dataclass
class LesSettings:
    direction: Any  # one, or a list
    weights: list[float] | None
    rotors: str
    turbulence: float | None = _within(0, 0.4, optional=True)
    roughness: float | None = _within(0, 3, optional=True)
    cells_per_diameter: float | None = _within(4, 200, optional=True)
    speed: float = _within(1, 50)
    duration: float = _within(TINY, 1e5)
    upstream: float = _within(2, 100)
    downstream: float = _within(1, 1000)
    width: float = _within(3, 100)
    height: float | None = _within(2, 100, optional=True)
    mach: float = _within(0.01, 0.3)
    smagorinsky: float = _within(0, 0.5)

    @property
    def directions(self) -> list[float]:
        return self.direction if isinstance(self.direction, list) else [self.direction]


@dataclass
class Settings:
    portfolio: PortfolioSettings
    device: DeviceSettings
    gpu: GpuSettings
    tracking: TrackingSettings
    algorithm: AlgorithmSettings
    cluster: ClusterSettings
    schedule: ScheduleSettings
    flow: FlowSettings
    les: LesSettings
    seed: int
    workers: int | str
    cores: int | str
    out: str
    start: str | None
    work: float | None
    site: dict[str, Any]
    time_limit: float = _within(TINY)
