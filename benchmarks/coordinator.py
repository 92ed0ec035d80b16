"""Does the real schedule hold on the contest's node, under real Ray?

    python benchmarks/coordinator.py [INPUT] [SECONDS]

Toy workers, threads of this process, stand for 188 CPU threads and 48 GPU searches. The GPUs join
late. Each toy sleeps through its task and returns a new valid layout, so that every outcome is
validated and rescored: the worst case. The toys share this machine's cores with the coordinator.
"""

import os
import secrets
import sys
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from race import OUT, input_file

from windray import ContestProblem, read_problems
from windray.core.arrays import Layout
from windray.core.clock import Clock
from windray.core.events import TaskDone
from windray.core.guards import GUARDS, LOOPBACK
from windray.core.settings import Settings
from windray.core.settings_loader import load_settings
from windray.devices.cpu.device import Cpu
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.cores import divide_cores
from windray.portfolio.plans import GPUS, WorkerOffer
from windray.search.runner import run_task
from windray.search.task import Outcome, Pause, Task

CORES, GPU_COUNT, SEARCHES_PER_GPU = 192, 4, 12
GPUS_JOIN = 0.03  # of the run


@dataclass
class Trade:
    task: Task
    returned: float  # by the run's clock
    waited: float  # for the next task


def answered(
    problems: list[ContestProblem], settings: Settings, clock: Clock
) -> tuple[Coordinator, list[Layout]]:
    grids, thread = [problem.grid() for problem in problems], WorkerThread("main", 0)
    shutdown = settings.schedule.shutdown(clock.limit, sum(grid.cells for grid in grids))
    coordinator = Coordinator(problems, grids, settings, clock.ending_earlier(shutdown), clock)
    layouts = []
    for index, grid in enumerate(grids):
        outcome = run_task(coordinator.first_task(thread, index), Cpu(), grid, settings.algorithm)
        coordinator.submit(thread, outcome)
        layouts.append(outcome.layout)
    return coordinator, layouts


def toy(
    ray: Any, actor: Any, thread: WorkerThread, layouts: list[Layout], clock: Clock
) -> list[Trade]:
    rng, trades = np.random.default_rng(), []
    task = ray.get(actor.trade.remote(thread, None))
    while task:
        time.sleep(task.seconds)
        if isinstance(task, Pause):
            task = ray.get(actor.trade.remote(thread, None))
            continue
        layout, done, asked = layouts[task.problem], task, clock.elapsed()
        task = ray.get(
            actor.trade.remote(thread, Outcome(layout[rng.random(len(layout)) < 0.9], 0.0, 0.0))
        )
        trades.append(Trade(done, clock.elapsed(), clock.elapsed() - asked))
    return trades


def measure(ray: Any, problems: list[ContestProblem], seconds: float) -> None:
    from windray.cluster.actors import start_coordinator  # imports Ray, so only behind the guards

    actor, settings = start_coordinator(), load_settings(cores=CORES)
    ray.get(actor.__ray_ready__.remote())
    coordinator, layouts = answered(problems, settings, clock := Clock(seconds))
    ray.get(actor.open.remote(coordinator))
    cpus = [WorkerOffer(f"cpu-{i}", n) for i, n in enumerate(divide_cores(settings, GPU_COUNT))]
    gpus = [WorkerOffer(f"gpu-{i}", SEARCHES_PER_GPU, GPUS) for i in range(GPU_COUNT)]
    joining, lags = [(0.0, cpus), (GPUS_JOIN * seconds, gpus)], []
    toys: list[Future[list[Trade]]] = []
    with ThreadPoolExecutor(sum(worker.threads for worker in cpus + gpus)) as pool:
        while joining or not all(each.done() for each in toys):
            if joining and clock.elapsed() >= joining[0][0]:
                ray.get(actor.join.remote(workers := joining.pop(0)[1]))
                threads = (
                    WorkerThread(each.name, i) for each in workers for i in range(each.threads)
                )
                toys += [pool.submit(toy, ray, actor, each, layouts, clock) for each in threads]
            events = ray.get(actor.collect.remote(0.05))
            lags += [clock.elapsed() - each.ended for each in events if isinstance(each, TaskDone)]
    ended, reported = clock.elapsed(), len(lags)
    trades = [trade for each in toys for trade in each.result()]
    long = [t for t in trades if t.task.algorithm == "anneal" and t.task.heat and t.task.starts]
    waits = [trade.waited for trade in trades]
    print(
        f"{len(toys)} threads, {len(trades)} outcomes ({reported} reported), "
        f"the last at {ended:.2f} of {seconds:g} s"
    )
    print(
        f"{len(long)} long anneals for {len({t.task.problem for t in long})} problems, on up to "
        f"{max(t.task.width for t in long)} threads; the last was judged at "
        f"{max(t.returned for t in long):.2f} s"
    )
    print(f"wait for a task: mean {1000 * np.mean(waits):.0f} ms, most {1000 * max(waits):.0f} ms")
    print(f"delay of an event: mean {1000 * np.mean(lags):.0f} ms, most {1000 * max(lags):.0f} ms")


def main(name: str = "hard:4", seconds: str = "600") -> None:
    os.environ.update(GUARDS | LOOPBACK, RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex())
    import ray

    from windray.cluster import nodes

    OUT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        nodes.start(load_settings(), 0, 10**7, folder)
        measure(ray, read_problems(input_file(name)), float(seconds))
        ray.shutdown()


if __name__ == "__main__":
    main(*sys.argv[1:])
