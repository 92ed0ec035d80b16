"""Starts Ray on this machine or joins a cluster, and lists the workers that it has room for."""

import logging
import os
from dataclasses import dataclass
from typing import Any

import ray
from ray._private import services, state
from ray._private.node import Node
from ray._private.ray_constants import PROCESS_TYPE_RAYLET

from windray.core.guards import GUARDS, LOOPBACK
from windray.core.settings import Settings
from windray.portfolio.cores import divide_cores

_SPARE_STORE_BYTES = 200 * 2**20
_STORE_BYTES_PER_CELL = 16  # the grids in binary32, and the coordinator's problems in binary64

# The raylet's two agents serve metrics and runtime environments, which windray does not use. They
# cost a third of Ray's start-up, and the raylet aborts if they start slowly. It ends when they
# do, so it gets two that just wait for their standard input to end.
_IDLE_AGENT = 'sh -c "exec cat"'
_NO_AGENTS = (
    f"--dashboard_agent_command={_IDLE_AGENT}",
    f"--runtime_env_agent_command={_IDLE_AGENT}",
    "--metrics-agent-port=-1",
    "--metrics_export_port=-1",
    "--dashboard_agent_listen_port=-1",
    "--runtime_env_agent_port=-1",
)
_start_process = services.start_ray_process


@dataclass(frozen=True)
class Placement:
    """Where one worker runs, and what it holds."""

    node: str  # Ray's id
    prefix: str  # of the worker's name
    number: int  # among the node's CPU workers
    threads: int  # none for a GPU
    cpus: int  # what Ray reserves


def silence_services() -> None:
    """Call before any Ray node starts in this process."""
    if any(os.environ.get(name) != value for name, value in (GUARDS | LOOPBACK).items()):
        raise RuntimeError("Ray must be started behind windray.core.guards")
    # The API server asks cloud metadata addresses even with usage statistics and the dashboard
    # off. The other two, an autoscaler and a log relay, only cost time and memory here.
    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        getattr(Node, service)  # fails if a new Ray has renamed it
        setattr(Node, service, lambda *args, **kwargs: None)
    services.start_ray_process = _start_without_agents  # type: ignore[assignment]


def _start_without_agents(command: list[str], kind: str, *args: Any, **kwargs: Any) -> Any:
    if kind == PROCESS_TYPE_RAYLET:
        command = [*command, *_NO_AGENTS]  # the last value of a flag counts
    return _start_process(command, kind, *args, **kwargs)


def start_here(cpus: int, gpus: int, store_bytes: int, folder: str) -> None:
    silence_services()
    ray.init(
        address="local",
        include_dashboard=False,
        num_cpus=cpus,
        num_gpus=gpus,
        object_store_memory=_SPARE_STORE_BYTES + store_bytes,
        log_to_driver=False,
        logging_level=logging.ERROR,
        _temp_dir=folder,
    )


def connect(address: str | None) -> None:
    ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)


def start(settings: Settings, gpus: int, cells: int, folder: str) -> list[Placement]:
    divided = divide_cores(settings, gpus) if settings.device.kind != "cuda" else ()
    # Ray starts a process for each CPU; threads decide the real use.
    start_here(1 + gpus + len(divided), gpus, _STORE_BYTES_PER_CELL * cells, folder)
    node = ray.get_runtime_context().get_node_id()
    return [Placement(node, "", i, threads, 1) for i, threads in enumerate((*divided, *[0] * gpus))]


def join(settings: Settings) -> list[Placement]:
    """Each node's free resources are shared out as a single machine's would be."""
    connect(settings.cluster.address)
    placements = []
    nodes = ray.nodes()  # type: ignore[no-untyped-call]
    # Asking for what another job holds would wait until that ends.
    free = state.available_resources_per_node()  # type: ignore[no-untyped-call]
    for index, node in enumerate(node for node in nodes if node["Alive"]):
        resources = free.get(node["NodeID"], {})
        cores = int(resources.get("CPU", 0))
        gpus = int(resources.get("GPU", 0)) if settings.device.kind != "cpu" else 0
        divided = divide_cores(settings, gpus, cores) if settings.device.kind != "cuda" else ()
        fits = sum(divided) + gpus <= cores  # asking for more than there is would wait for ever
        for i, threads in enumerate((*divided, *[0] * gpus)):
            placements.append(
                Placement(node["NodeID"], f"node{index}-", i, threads, max(threads, 1) * fits)
            )
    if not placements:
        raise RuntimeError("the cluster has no free device of the kind asked for")
    return placements
