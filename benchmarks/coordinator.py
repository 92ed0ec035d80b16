"""How many workers can one coordinator actor serve?

    python benchmarks/coordinator.py

Two hundred toy workers, threads of this process, call a real actor. Each sleeps through its task
and returns a new valid layout, so that every outcome is validated and rescored: the worst case.
They run first at 50 outcomes a second, a little above the busiest part of a 600 s run with that
many threads, and then flat out.
"""

import os
import secrets
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from windray import generate
from windray.core.clock import Clock
from windray.core.guards import GUARDS, LOOPBACK
from windray.core.settings import load_settings
from windray.devices.cpu.device import Cpu
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.search.runner import run_task
from windray.search.task import Outcome

WORKERS, SECONDS = 200, 10.0


def measure(ray: Any, tier: str, task_seconds: float) -> None:
    from windray.cluster.actors import CoordinatorActor  # imports Ray, so only behind the guards

    problems, settings, clock = generate(tier, seed=4), load_settings(), Clock(600)
    grids = [problem.grid() for problem in problems]
    coordinator, layouts = Coordinator(problems, grids, settings, clock, clock), []
    for index, problem in enumerate(problems):
        task = coordinator.first_task(WorkerThread("main", 0), index)
        outcome = run_task(task, Cpu(), problem.grid(), settings.algorithm)
        coordinator.submit(WorkerThread("main", 0), outcome)
        layouts.append(outcome.layout)
    coordinator.plan([1] * WORKERS)
    shared = ray.remote(CoordinatorActor).options(max_concurrency=3).remote()
    ray.get(shared.open.remote(coordinator))
    began = time.monotonic()

    def toy(number: int) -> list[float]:
        rng, outcome = np.random.default_rng(number), None
        waits: list[float] = []
        time.sleep(task_seconds * number / WORKERS)
        while (asked := time.monotonic()) < began + SECONDS:
            task = ray.get(shared.exchange.remote(WorkerThread(f"toy-{number}", 0), outcome))
            waits += [time.monotonic() - asked] if outcome else []
            time.sleep(task_seconds)
            layout = layouts[task.problem]
            outcome = Outcome(layout[rng.random(len(layout)) < 0.9], 0.0, 0.0)
        return waits

    with ThreadPoolExecutor(WORKERS) as pool:
        waits = [wait for own in pool.map(toy, range(WORKERS)) for wait in own]
    if task_seconds:
        print(
            f"{tier}, tasks of {task_seconds:g} s: the mean wait is {1000 * np.mean(waits):.1f} ms"
        )
    else:
        print(f"{tier}, flat out: {len(waits) / (time.monotonic() - began):.0f} outcomes a second")


def main() -> None:
    os.environ.update(GUARDS | LOOPBACK, RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex())
    import ray

    from windray.cluster import nodes

    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        nodes.start(load_settings(), 0, 10**7, folder)
        for tier in ("standard", "hard"):
            measure(ray, tier, task_seconds=4.0)
            measure(ray, tier, task_seconds=0.0)
        ray.shutdown()


if __name__ == "__main__":
    main()
