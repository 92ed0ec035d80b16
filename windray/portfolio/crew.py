"""How the cores are divided among workers."""

from dataclasses import dataclass

from windray.hardware import usable_cores
from windray.settings import Settings


@dataclass(frozen=True)
class Crew:
    threads: tuple[int, ...]  # of each worker
    side_by_side: bool  # there are workers enough to run every algorithm at all times

    @classmethod
    def for_settings(cls, settings: Settings) -> "Crew":
        cluster, cores, workers = settings.cluster, settings.cores, settings.workers
        if isinstance(cores, str):
            cores = usable_cores()
        if isinstance(workers, str):
            wanted = max(cores // cluster.cores_per_worker, cluster.min_workers)
            workers = min(wanted, cluster.max_workers, cores)
        share, extra = divmod(max(cores, workers), workers)
        threads = tuple(share + (worker < extra) for worker in range(workers))
        return cls(threads, side_by_side=workers >= len(settings.portfolio.trust))
