"""Where the MLflow store is."""

import os
from pathlib import Path
from urllib.parse import quote

from windray.core.settings import TrackingSettings

DEFAULT_DATABASE = Path("mlruns", "mlflow.db")


def chosen_uri(settings: TrackingSettings) -> str:
    """Empty for the default store. It may hold a password, so it is never printed or stored."""
    return settings.uri or os.environ.get("MLFLOW_TRACKING_URI", "")


def sqlite_uri(database: Path) -> str:
    return "sqlite:///" + quote(os.fsencode(database.resolve()))
