"""`windray ui`: MLflow's server on loopback, for the store that windray writes."""

import contextlib
import http.client
import json
import signal
import socket
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from windray.cli.config import Composer
from windray.core.errors import InputError
from windray.core.processes import kill_session, last_line, start_module
from windray.runs.terminal import say
from windray.runs.tracking.location import DEFAULT_DATABASE, chosen_uri, sqlite_uri
from windray.runs.tracking.view import VIEW_KEY, VIEW_TAG, comparison_view

_HOST = "127.0.0.1"
_USUAL_PORT = 5000
_LATEST_RUNS = 100  # that decide the columns; the page shows as many at first


def run(arguments: Namespace) -> int:
    settings = Composer().settings(arguments.settings).tracking
    uri = chosen_uri(settings)
    if uri.startswith(("http:", "https:")):
        raise InputError("the tracking URI names a server, which has the UI itself")
    if not uri and not DEFAULT_DATABASE.exists():
        raise InputError(f"{DEFAULT_DATABASE}: there is no store; run this where you ran `solve`")
    port = _free_port(arguments.port)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="windray-ui-") as folder:
        server = start_module(
            "mlflow",
            "server",
            "--host",
            _HOST,
            "--port",
            str(port),
            "--workers",
            "1",
            log=Path(folder, "log"),
            environment={
                "MLFLOW_BACKEND_STORE_URI": uri or sqlite_uri(DEFAULT_DATABASE),
                "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
            },
        )
        try:
            if experiment := _await_experiment(server, port, settings.experiment):
                print(f"http://{_HOST}:{port}/#/{_page(port, experiment)}", flush=True)
                say("Open this link to compare the runs. Ctrl-C stops the server")
                server.wait()
            print(
                f"windray: MLflow's server ended ({last_line(Path(folder, 'log'))})",
                file=sys.stderr,
            )
            return 1
        except KeyboardInterrupt:
            return 0
        finally:
            kill_session(server.pid)


def _free_port(wanted: int | None) -> int:
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        with socket.socket() as probe, contextlib.suppress(OSError, OverflowError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((_HOST, port))
            return int(probe.getsockname()[1])
    raise InputError(f"--port {wanted} is taken, or is no port")


def _await_experiment(server: "subprocess.Popen[bytes]", port: int, name: str) -> str | None:
    """The experiment's id, or the default one's, once the server answers."""
    while server.poll() is None:
        with contextlib.suppress(OSError):
            found = _ask(port, "experiments/get-by-name?" + urlencode({"experiment_name": name}))
            return str(found["experiment"]["experiment_id"]) if found else "0"
        time.sleep(0.2)
    return None


def _page(port: int, experiment: str) -> str:
    """Saves the comparison as a view of the experiment, unless the store is read-only."""
    # Without the workflow's type, the UI opens on a page for language models.
    page = f"experiments/{experiment}/runs?workflowType=machine_learning"
    latest = _ask(port, "runs/search", experiment_ids=[experiment], max_results=_LATEST_RUNS)
    view = json.dumps(comparison_view((latest or {}).get("runs", [])))
    saved = _ask(
        port, "experiments/set-experiment-tag", experiment_id=experiment, key=VIEW_TAG, value=view
    )
    return page if saved is None else f"{page}&viewStateShareKey={VIEW_KEY}"


def _ask(port: int, endpoint: str, **body: object) -> dict[str, Any] | None:
    """Calls the server's REST API. Returns nothing if it refuses."""
    with contextlib.closing(http.client.HTTPConnection(_HOST, port)) as link:
        link.request(
            "POST" if body else "GET",
            f"/api/2.0/mlflow/{endpoint}",
            json.dumps(body) if body else None,
            {"Content-Type": "application/json"},
        )
        answer = link.getresponse()
        return dict(json.load(answer)) if answer.status == 200 else None
