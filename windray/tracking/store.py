"""Opens an MLflow store, making the default one safely where it does not exist yet."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path
from urllib.parse import quote

from mlflow import MlflowClient
from mlflow.exceptions import MlflowException


def open_experiment(uri: str | None, folder: Path, name: str) -> tuple[MlflowClient, str]:
    """Returns a client and the experiment's id. Without a URI, the store lies in `folder`."""
    client = MlflowClient(uri or _default_store(folder))
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        artifacts = None if uri else (folder / "artifacts").as_uri()
        try:
            return client, client.create_experiment(name, artifacts)
        except MlflowException:  # another run may have made it this moment
            if (experiment := client.get_experiment_by_name(name)) is None:
                raise
    if experiment.lifecycle_stage == "deleted":  # it would refuse new runs, and blocks its name
        client.restore_experiment(experiment.experiment_id)
    return client, experiment.experiment_id


def _sqlite_uri(database: Path) -> str:
    return "sqlite:///" + quote(str(database))


def _default_store(folder: Path) -> str:
    """A database appears whole or not at all: MLflow's own creation survives no race or kill."""
    database = folder / "mlflow.db"
    if not database.exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f".mlflow.{os.getpid()}.tmp"
        with tempfile.TemporaryDirectory() as scratch:
            MlflowClient(_sqlite_uri(Path(scratch, "new.db"))).search_experiments()
            shutil.copyfile(Path(scratch, "new.db"), draft)
        with contextlib.suppress(FileExistsError):
            os.link(draft, database)
        draft.unlink()
    return _sqlite_uri(database)
