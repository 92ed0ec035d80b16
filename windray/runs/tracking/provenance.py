"""Where a run came from, in the fields that MLflow's tables show as Dataset, Source and User."""

import contextlib
import getpass
import json

from mlflow.entities import Dataset, DatasetInput, InputTag

from windray.runs.journal import Entry, Journal

_DIGEST_LENGTH = 8  # as long as MLflow's own


def dataset_of(journal: Journal) -> DatasetInput:
    described = journal.start["input"]
    profile = {"kind": described.get("kind", "contest"), "problems": described["problems"]}
    dataset = Dataset(
        described["name"],
        described["sha256"][:_DIGEST_LENGTH],
        source_type="local",
        source=json.dumps({"uri": described["path"]}),
        profile=json.dumps(profile),
    )
    return DatasetInput(dataset, [InputTag("mlflow.data.context", "input")])


def source_tags(start: Entry) -> dict[str, str]:
    version = start["tags"]["windray.version"]
    tags = {"mlflow.source.name": f"windray {version}", "mlflow.source.type": "LOCAL"}
    with contextlib.suppress(KeyError, OSError):  # a container's user may have no name
        tags["mlflow.user"] = getpass.getuser()
    return tags
