"""Opens an MLflow store, making the default one safely where it does not exist yet."""

import contextlib
import os
import shutil
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path

import psutil
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from windray.runs.tracking.location import DEFAULT_DATABASE, sqlite_uri

OWNER_TAG = "windray.recorder"


class Store:
    def __init__(self, uri: str) -> None:
        """An empty URI means the default store, under the current folder."""
        self.client = MlflowClient(uri or _default_store())
        self._artifacts = (
            None if uri else (DEFAULT_DATABASE.parent / "artifacts").resolve().as_uri()
        )
        self._experiments: dict[str, str] = {}

    def experiment(self, name: str) -> str:
        """The id of an experiment, which is made if need be."""
        if name not in self._experiments:
            self._experiments[name] = self._open(name)
            self._mark_dead_runs(self._experiments[name])
        return self._experiments[name]

    def _open(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        if experiment is None:
            try:
                return self.client.create_experiment(name, self._artifacts)
            except MlflowException:  # another run may have made it this moment
                if (experiment := self.client.get_experiment_by_name(name)) is None:
                    raise
        if experiment.lifecycle_stage == "deleted":  # it would refuse runs, and blocks its name
            self.client.restore_experiment(experiment.experiment_id)
        return str(experiment.experiment_id)

    def _mark_dead_runs(self, experiment: str) -> None:
        """Marks runs that were left RUNNING by a recorder on this machine that has died."""
        for run in self.client.search_runs([experiment], "attributes.status = 'RUNNING'"):
            host, _, pid = run.data.tags.get(OWNER_TAG, "").rpartition(":")
            if host == socket.gethostname() and not _is_recorder(int(pid)):
                self.client.set_terminated(run.info.run_id, "KILLED")


def write_shared(write: Callable[[], object]) -> None:
    """MLflow looks for a row and then inserts it, which fails if another recorder is faster.

    Its second attempt finds the row.
    """
    try:
        write()
    except MlflowException:
        write()


def owner() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def _is_recorder(pid: int) -> bool:
    try:
        # By its end alone, since the module has had another place in an earlier release.
        return any(word.endswith("tracking.recorder") for word in psutil.Process(pid).cmdline())
    except psutil.AccessDenied:
        return True
    except psutil.NoSuchProcess:
        return False


def _default_store() -> str:
    """A database appears whole or not at all: MLflow's own creation survives no race or kill."""
    if not DEFAULT_DATABASE.exists():
        DEFAULT_DATABASE.parent.mkdir(exist_ok=True)
        draft = DEFAULT_DATABASE.with_name(f".mlflow.{os.getpid()}.tmp")
        with tempfile.TemporaryDirectory(prefix="windray-store-") as scratch:
            MlflowClient(sqlite_uri(Path(scratch, "new.db"))).search_experiments()
            shutil.copyfile(Path(scratch, "new.db"), draft)
        with contextlib.suppress(FileExistsError):
            os.link(draft, DEFAULT_DATABASE)
        draft.unlink()
    return sqlite_uri(DEFAULT_DATABASE)
