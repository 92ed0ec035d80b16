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
from urllib.parse import urlencode

from windray.cli.config import Composer
from windray.core.errors import InputError
from windray.core.processes import kill_session, last_line, start_module
from windray.runs.terminal import say
from windray.runs.tracking.location import DEFAULT_DATABASE, chosen_uri, sqlite_uri

_HOST = "127.0.0.1"
_USUAL_PORT = 5000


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
                # Without the last part, the UI opens on a page for language models.
                page = f"experiments/{experiment}/runs?workflowType=machine_learning"
                print(f"http://{_HOST}:{port}/#/{page}", flush=True)
                say("A sweep's + shows its jobs, in the charts too. Ctrl-C stops the server")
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
    query = "/api/2.0/mlflow/experiments/get-by-name?" + urlencode({"experiment_name": name})
    while server.poll() is None:
        with (
            contextlib.closing(http.client.HTTPConnection(_HOST, port)) as link,
            contextlib.suppress(OSError),
        ):
            link.request("GET", query)
            answer = link.getresponse()
            return (
                str(json.load(answer)["experiment"]["experiment_id"])
                if answer.status == 200
                else "0"
            )
        time.sleep(0.2)
    return None
