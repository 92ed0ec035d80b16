"""How the cores are divided among CPU workers."""

from windray.core.hardware import usable_cores
from windray.core.settings import Settings


def divide_cores(
    settings: Settings, gpus: int = 0, node_cores: int | None = None
) -> tuple[int, ...]:
    """The threads of each CPU worker on a node, after one core is set aside to drive each GPU."""
    cluster, cores, workers = settings.cluster, settings.cores, settings.workers
    if isinstance(cores, str):
        cores = usable_cores() if node_cores is None else node_cores
    cores = max(cores - gpus, 0)
    if isinstance(workers, str):
        wanted = max(cores // cluster.cores_per_worker, cluster.min_workers)
        workers = min(wanted, cluster.max_workers, cores)
    return tuple(max(1, (cores + worker) // workers) for worker in reversed(range(workers)))
