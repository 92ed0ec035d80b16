"""The coordinator and its scheduler, with toy workers in simulated time."""

import heapq
import itertools
from collections import Counter

import numpy as np
import pytest
from support import ROOT, random_problem

from windray import ContestProblem, Solution, read_site
from windray.core.arrays import as_layout
from windray.core.events import Notice
from windray.portfolio.coordinator import Coordinator, WorkerThread
from windray.portfolio.lockstep import SimulatedClock
from windray.portfolio.pool import Elite, ElitePool
from windray.portfolio.scheduler import Scheduler
from windray.search.task import Outcome

THREAD = WorkerThread("toy", 0)


def column(count):
    return as_layout([(0, y) for y in range(count)])


def outcome(layout):
    return Outcome(as_layout(layout), 0.0, 0.0)


def coordinator_of(problems, settings, clock):
    return Coordinator(problems, [each.search_space() for each in problems], settings, clock, clock)


def opened(settings, sizes, limit=100):
    """Problems in which each further turbine of one column gains, first answered with `sizes`."""
    problems = [ContestProblem(np.full((3000, 1), 9.0), 1, 3000) for _ in sizes]
    clock = SimulatedClock(limit)
    coordinator = coordinator_of(problems, settings, clock)
    for index, size in enumerate(sizes):
        coordinator.first_task(THREAD, index)
        coordinator.submit(THREAD, outcome(column(size)))
    return coordinator, clock


def simulate(coordinator, clock, workers, improves=lambda task: False):
    """Returns (start time, task) for everything that was handed out."""
    coordinator.plan(workers)
    threads = [WorkerThread(str(w), t) for w, count in enumerate(workers) for t in range(count)]
    due, order, log = (
        [(0.0, i, thread, None) for i, thread in enumerate(threads)],
        itertools.count(999),
        [],
    )
    while due:
        clock.now, _, thread, task = heapq.heappop(due)
        if task:
            size = len(task.starts[0]) if task.starts else 0
            coordinator.submit(thread, outcome(column(size + improves(task))))
        if task := coordinator.next_task(thread):
            log.append((clock.now, task))
            heapq.heappush(due, (clock.now + task.seconds, next(order), thread, task))
    return log


def seconds_by(log, key):
    total = Counter()
    for _, task in log:
        total[key(task)] += task.seconds
    return total


@pytest.mark.parametrize("workers", [[1], [1, 1], [1, 1, 1], [8, 8, 8, 8]])
def test_every_thread_works_until_the_deadline_and_no_longer(settings, workers):
    log = simulate(*opened(settings, [50, 200, 400], limit=30), workers)
    assert max(start + task.seconds for start, task in log) <= 30 + 1e-9
    assert sum(task.seconds for _, task in log) > 0.99 * 30 * sum(workers)
    assert len({task.seed for _, task in log}) == len(log)
    assert {task.algorithm for _, task in log} == {"anneal", "tabu", "beam"}


def test_larger_problems_get_more_time(settings):
    spent = seconds_by(simulate(*opened(settings, [50, 450]), [1, 1]), lambda task: task.problem)
    assert spent[1] / spent[0] == pytest.approx(5**settings.schedule.weight_exponent, rel=0.15)


def test_time_goes_to_what_repays_it(settings):
    settings.schedule.crystal_share = 0  # a fixed share, which is not earned

    def repays(task):
        return (task.problem, task.algorithm) == (1, "beam")

    idle, rewarded = (
        seconds_by(simulate(*opened(settings, [100, 100]), [1, 1], improves), repays)[True]
        for improves in (lambda task: False, repays)
    )
    assert rewarded > 10 * idle


def test_with_three_workers_all_algorithms_run_at_every_moment(settings):
    log = simulate(*opened(settings, [100, 100], limit=30), [2, 1, 1])
    for moment in np.arange(0.013, 29.9, 0.37):
        running = {task.algorithm for start, task in log if start <= moment < start + task.seconds}
        assert running == {"anneal", "tabu", "beam"}


def test_the_last_round_is_one_long_anneal_from_earlier_layouts(settings):
    anneals = [task for _, task in simulate(*opened(settings, [2000], 50), [1]) if task.heat]
    assert not anneals[0].starts
    assert anneals[-1].starts
    assert anneals[-1].seconds == pytest.approx(50 * settings.schedule.rounds[-1].share, rel=0.05)


@pytest.mark.parametrize(("limit", "whole"), [(10, True), (50, False)])
def test_while_ray_starts_only_a_later_anneal_of_modest_length_stays_whole(settings, limit, whole):
    coordinator, clock = opened(settings, [2000], limit)
    coordinator.brief_task = 0.5
    tasks = [task for _, task in simulate(coordinator, clock, [1])]
    assert max(task.seconds for task in tasks if not (task.heat and task.starts)) <= 0.5
    longest = max(task.seconds for task in tasks if task.algorithm == "anneal")
    planned = limit * settings.schedule.rounds[-1].share
    assert longest == pytest.approx(planned if whole else 0.5, rel=0.05)


def test_a_small_problem_spends_on_refinement_what_its_long_anneal_does_not_need(settings):
    def refining():
        log = simulate(*opened(settings, [50, 1500], 50), [1])
        spent = seconds_by(log, lambda task: (task.problem, task.heat is None))
        return [spent[i, True] / (spent[i, True] + spent[i, False]) for i in (0, 1)]

    small, large = refining()
    spared = settings.schedule.most_spared * settings.schedule.rounds[-1].share
    assert large < 0.1 < spared < small < spared + 0.15
    settings.schedule.most_spared = 0
    assert max(refining()) < 0.1


def test_crystals_come_before_the_long_anneal_but_only_on_a_grid(settings):
    def rounds(space):
        scheduler = Scheduler([space], settings)
        (schedule,), names = scheduler.schedules, []
        schedule.pool.offer(Elite(column(9), 1, "toy"))
        scheduler.plan([1], 10)
        while (order := scheduler.next_plan([], 10)[1]).heat:
            schedule.settle(order, 0)
            names.append((order.algorithm, bool(order.starts)))
        return [name for name, _ in itertools.groupby(names)]

    fresh, crystals, long = ("anneal", False), ("beam", True), ("anneal", True)
    assert rounds(ContestProblem.self_check_space()) == [fresh, crystals, long]
    assert rounds(read_site(ROOT / "examples/lattice.yaml").search_space()) == [fresh, long]
    del settings.portfolio.trust["beam"]
    assert rounds(ContestProblem.self_check_space()) == [fresh, long]


def test_a_lost_task_does_not_hold_up_the_rounds(settings):
    coordinator, clock = opened(settings, [100])
    coordinator.plan([1, 1])
    coordinator.next_task(WorkerThread("doomed", 0))
    coordinator.dismiss("doomed")
    later = [task for _, task in simulate(coordinator, clock, [1]) if task.heat and task.starts]
    assert later[-1].algorithm == "anneal"


def test_only_valid_and_better_layouts_are_reported(settings):
    problem = ContestProblem(np.array([[9.0], [0], [9], [9], [9], [9]]), 1, 4)
    coordinator = coordinator_of([problem], settings, SimulatedClock(9))

    def submit(rows):
        coordinator.first_task(THREAD, 0)
        return coordinator.submit(THREAD, outcome([(0, y) for y in rows]))[0]

    assert submit([0, 1]).power == pytest.approx(2000 * 6 / 9)
    assert not isinstance(submit([2, 1]), Solution)  # as good
    assert isinstance(submit([2]), Solution)  # as good, with fewer turbines
    assert isinstance(submit([0, 0, 2]), Notice)
    assert not isinstance(submit([0, 2, 3, 4, 5]), Solution | Notice)  # one warning is enough
    assert not coordinator.finished()
    assert submit([0, 2, 3, 4]).optimal
    assert coordinator.next_task(THREAD) is None


def test_worker_seeds_follow_the_users(settings):
    def first_seed(seed):
        settings.seed = seed
        return (
            coordinator_of([random_problem(0)], settings, SimulatedClock(9))
            .first_task(THREAD, 0)
            .seed
        )

    assert first_seed(1) == first_seed(1) != first_seed(-1)


def test_the_pool_keeps_the_best_of_each_kind():
    def member(x, power, moved=0):
        return Elite(as_layout([(x + (y < moved), y) for y in range(10)]), power, "toy")

    pool = ElitePool(size=2, min_distance=0.2)
    offers = [
        member(0, 5),
        member(0, 4, moved=1),
        member(5, 3),
        member(0, 6, moved=2),
        member(9, 4),
    ]
    assert [pool.offer(each) for each in offers] == [True, False, False, True, False]
    assert [each.power for each in pool.members] == [6, 4]
    assert [len(pool.take_donors(5)) for _ in range(2)] == [1, 0]
