"""The coordinator and its scheduler, with toy workers in simulated time."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from portfolio_support import (
    THREAD,
    column,
    coordinator_of,
    offers,
    opened,
    outcome,
    seconds_by,
    simulate,
)
from support import PATIENCE, ROOT, random_problem

from windray import ContestProblem, Solution, read_site
from windray.core.arrays import as_layout
from windray.core.events import Notice
from windray.portfolio.coordinator import WorkerThread
from windray.portfolio.lockstep import SimulatedClock
from windray.portfolio.plans import WorkerOffer
from windray.portfolio.pool import Elite, ElitePool
from windray.portfolio.scheduler import Scheduler
from windray.portfolio.shared_coordinator import SharedCoordinator


@pytest.mark.parametrize("workers", [[1], [1, 1], [1, 1, 1], [8, 8, 8, 8]])
def test_every_thread_works_until_the_deadline_and_no_longer(settings, workers):
    log = simulate(*opened(settings, [50, 200, 400], limit=30), workers)
    assert max(start + task.seconds for start, task in log) <= 30 + 1e-9
    assert sum(task.seconds * task.width for _, task in log) > 0.98 * 30 * sum(workers)
    assert len({task.seed for _, task in log}) == len(log)
    assert {task.algorithm for _, task in log} == {"anneal", "tabu", "beam"}


def test_larger_problems_get_more_time(settings):
    spent = seconds_by(simulate(*opened(settings, [50, 450]), [1]), lambda task: task.problem)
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
    longest = next(t.seconds for t in tasks if t.algorithm == "anneal" and t.heat and t.starts)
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
        clock, names = SimulatedClock(10), []
        scheduler = Scheduler([space], settings, clock)
        scheduler.problems[0].pool.offer(Elite(column(9), 1, "toy"))
        scheduler.plan(offers([1]))
        while (order := scheduler.next_plan("0", 10)).heat:
            clock.now += order.seconds
            scheduler.settle(order, 0)
            names.append((order.algorithm, bool(order.starts)))
        return [name for name, _ in itertools.groupby(names)]

    fresh, crystals, long = ("anneal", False), ("beam", True), ("anneal", True)
    assert rounds(ContestProblem.self_check_space()) == [fresh, crystals, long]
    assert rounds(read_site(ROOT / "examples/lattice.yaml").search_space()) == [fresh, long]
    del settings.portfolio.trust["beam"]
    assert rounds(ContestProblem.self_check_space()) == [fresh, long]


def test_a_lost_task_does_not_hold_up_the_rounds(settings):
    coordinator, clock = opened(settings, [100])
    coordinator.plan(offers([1, WorkerOffer("doomed", 1)]))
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
    assert coordinator.finished()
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


def test_two_refinements_of_one_layout_are_offered_for_merging(settings):
    settings.portfolio.trust, settings.schedule.rounds[0].share = {"anneal": 1e-3}, 1e-9
    del settings.schedule.rounds[1:]
    coordinator, clock = opened(settings, [500])
    coordinator.plan(offers([2]))
    clock.now, threads = 1, [WorkerThread("0", number) for number in range(2)]
    assert all(coordinator.next_task(thread).heat is None for thread in threads)
    twins = [as_layout([*column(500), *((0, y) for y in rows)]) for rows in ([600, 601], [700])]
    for thread, twin in zip(threads, twins, strict=True):
        coordinator.submit(thread, outcome(twin))
    starts = coordinator.next_task(threads[0]).starts
    assert [start.tolist() for start in starts] == [twin.tolist() for twin in twins]


def test_events_do_not_wait_behind_rescoring(settings, monkeypatch):
    coordinator, _ = opened(settings, [5])
    shared, rescoring, may_go_on = SharedCoordinator(), threading.Event(), threading.Event()
    shared.open(coordinator)
    shared.join(offers([2]))
    thread = WorkerThread("0", 0)
    shared.exchange(thread, None)

    def slow_power(self, layout):
        rescoring.set()
        assert may_go_on.wait(PATIENCE)
        return 1e9

    monkeypatch.setattr(ContestProblem, "power", slow_power)
    with ThreadPoolExecutor(1) as background:
        trade = background.submit(shared.exchange, thread, outcome(column(6)))
        assert rescoring.wait(PATIENCE)
        assert (shared.collect(0), shared.status()) == ([], (False, []))
        assert shared.exchange(WorkerThread("0", 1), None)
        may_go_on.set()
    trade.result()
    assert shared.collect(0)[0].power == 1e9
