"""Toy workers for the coordinator, in simulated time."""

import heapq
import itertools
from collections import Counter

import numpy as np

from windray import ContestProblem
from windray.core.arrays import as_layout
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.lockstep import SimulatedClock
from windray.portfolio.plans import WorkerOffer
from windray.search.task import Outcome, Task

THREAD = WorkerThread("toy", 0)


def column(count):
    return as_layout(np.arange(count)[:, None] * (0, 1))


def outcome(layout):
    return Outcome(as_layout(layout), 0.0, 0.0)


def coordinator_of(problems, settings, clock):
    return Coordinator(problems, [each.search_space() for each in problems], settings, clock, clock)


def opened(settings, sizes, limit=100, heights=None):
    """Problems in which each further turbine of one column gains, first answered with `sizes`."""
    heights = heights or [3000] * len(sizes)
    problems = [ContestProblem(np.full((height, 1), 9.0), 1, height) for height in heights]
    clock = SimulatedClock(limit)
    coordinator = coordinator_of(problems, settings, clock)
    for index, size in enumerate(sizes):
        coordinator.first_task(THREAD, index)
        coordinator.submit(THREAD, outcome(column(size)))
    return coordinator, clock


def offers(workers):
    """A number stands for a CPU worker with so many threads."""
    return [
        each if isinstance(each, WorkerOffer) else WorkerOffer(str(i), each)
        for i, each in enumerate(workers)
    ]


class Log(list):
    """Pairs of start time and task, for everything that was handed out."""

    def __init__(self):
        self.worker_of = {}

    def long_anneals(self):
        return [(at, t) for at, t in self if t.algorithm == "anneal" and t.heat and t.starts]


def simulate(coordinator, clock, workers, improves=lambda task: False, delay=lambda name, task: 0):
    """`delay` is how much later than planned a worker ends a task."""
    coordinator.plan(offers(workers))
    threads = [WorkerThread(name, t) for name, count, _ in offers(workers) for t in range(count)]
    due = [(clock.now, i, thread, None) for i, thread in enumerate(threads)]
    order, log = itertools.count(999), Log()
    while due:
        clock.now, _, thread, task = heapq.heappop(due)
        if isinstance(task, Task):
            size = len(task.starts[0]) if task.starts else 0
            coordinator.submit(thread, outcome(column(size + improves(task))))
        if task := coordinator.next_task(thread):
            ends = clock.now + task.seconds
            if isinstance(task, Task):
                log.append((clock.now, task))
                log.worker_of[task] = thread.worker
                ends += delay(thread.worker, task)
            heapq.heappush(due, (ends, next(order), thread, task))
    return log


def seconds_by(log, key):
    total = Counter()
    for _, task in log:
        total[key(task)] += task.seconds * task.width
    return total
