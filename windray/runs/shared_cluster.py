"""One start of Ray for all the jobs of a sweep."""

import threading
import time

from windray.cluster.client import Cluster
from windray.cluster.messages import ClusterSpec
from windray.runs.job import Job

_WAIT_FOR_LAST_JOB = 5.0  # about what starting Ray again would cost


class SharedCluster:
    """Ray is started again only for a job that needs other workers, or after a fault."""

    def __init__(self, cells: int, stop: threading.Event) -> None:
        self._cells, self._stop = cells, stop
        self._cluster: Cluster | None = None
        self._needs: object = None

    def ready_for(self, job: Job) -> Cluster | None:
        """Waits for every worker, so that each job has the same time with all of them."""
        settings = job.settings
        if settings.work is not None:
            return None
        space = job.source.problems[0].self_check_space()  # a GPU is checked for one model
        needs = (
            settings.device,
            settings.gpu,
            settings.workers,
            settings.cores,
            settings.cluster,
            space.model,
        )
        if self._cluster is None or needs != self._needs or not _is_free(self._cluster):
            self.close()
            spec = ClusterSpec(settings, space, self._cells)
            self._cluster, self._needs = Cluster(spec), needs
        give_up = time.monotonic() + settings.cluster.start_patience
        while not (self._cluster.all_ready.wait(0.05) or self._cluster.lost.is_set()):
            if self._stop.is_set() or time.monotonic() > give_up:
                break
        return self._cluster

    def close(self) -> None:
        if self._cluster:
            self._cluster.close()


def _is_free(cluster: Cluster) -> bool:
    """Whether it can take a job. What the last one still sends must not reach the next."""
    usable = not cluster.lost.is_set() and cluster.idle.wait(_WAIT_FOR_LAST_JOB)
    cluster.collect(0)
    return usable
