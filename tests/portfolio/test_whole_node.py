"""The schedule at the size of the contest's node, with toy workers in simulated time."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from portfolio_support import offers, opened, seconds_by, simulate

from windray.devices.cpu.host import Demand, RoundRules, book_round
from windray.portfolio.coordinator import WorkerThread
from windray.portfolio.plans import GPUS, WorkerOffer

CPUS = [12] * 12 + [11] * 4
NODE = [*CPUS, *(WorkerOffer(f"gpu-{i}", 12, GPUS) for i in range(4))]
SIZES, HEIGHTS = [60, 150, 400, 900, 1800, 2400], [100, 200, 500, 1000, 2000, 3000]


def on_the_node(settings, workers=NODE, **options):
    return simulate(*opened(settings, SIZES, 600, HEIGHTS), workers, **options)


def on_gpu(log, task):
    return log.worker_of[task].startswith("gpu")


@pytest.fixture(scope="module")
def log(default_settings):
    return on_the_node(default_settings, delay=lambda name, task: 0.01 * (task.seed[1] % 7))


def test_the_cores_are_kept_busy_and_never_promised_twice(log):
    tasks = [(start, task) for start, task in log if not on_gpu(log, task)]
    changes = sorted(
        change
        for start, task in tasks
        for change in ((start, task.width), (start + task.seconds - 1e-6, -task.width))
    )
    busy = 0
    for _, change in changes:
        busy += change
        assert busy <= sum(CPUS)
    assert sum(task.seconds * task.width for _, task in tasks) > 0.97 * 600 * sum(CPUS)


def test_long_anneals_end_early_enough_to_be_refined(log):
    last = max(start + task.seconds for start, task in log.long_anneals())
    assert last < 600 - 25
    later = Counter(task.problem for start, task in log if start > last and not task.heat)
    assert min(later[problem] for problem in range(len(SIZES))) >= 4


def test_large_problems_get_depth_and_small_ones_generations(log):
    anneals = [(start, task) for start, task in log.long_anneals() if not on_gpu(log, task)]
    large = [task for _, task in anneals if task.problem == 5]
    assert min(task.width * task.seconds for task in large) > 10 * 364
    small = [(start, task) for start, task in anneals if task.problem == 0]
    assert {task.width for _, task in small} == {1}
    assert len({round(start, -1) for start, _ in small}) >= 3


def test_gpus_take_the_tall_problems_and_the_cpus_still_serve_all(log):
    def problems(gpu):
        return {task.problem for _, task in log.long_anneals() if on_gpu(log, task) == gpu}

    assert (problems(gpu=True), problems(gpu=False)) == ({4, 5}, set(range(6)))


def test_gpus_alone_serve_every_problem(settings):
    log = on_the_node(settings, NODE[-4:])
    assert {task.problem for _, task in log.long_anneals()} == set(range(6))


def test_a_gpu_that_hangs_delays_a_round_by_seconds(settings, log):
    hung = on_the_node(settings, delay=lambda name, task: 1e6 * (name == "gpu-0"))

    def depth(of):
        return seconds_by(
            [each for each in of.long_anneals() if not on_gpu(of, each[1])], lambda t: t.problem
        )

    assert depth(hung)[5] > 0.98 * depth(log)[5]


def test_few_problems_are_split_between_nodes(settings):
    log = on_the_node(settings, [WorkerOffer(name, 24, name) for name in "abc"])
    served = {(task.problem, log.worker_of[task]) for _, task in log.long_anneals()}
    assert {problem for problem, _ in served} == set(range(6))
    assert len(served) <= 6 + 2


def test_a_long_anneal_that_is_lost_is_run_again_in_the_time_left(settings):
    coordinator, clock = opened(settings, [2000])
    coordinator.plan(offers([1, WorkerOffer("doomed", 1)]))
    clock.now = 35
    assert coordinator.next_task(WorkerThread("doomed", 0)).width == 2
    clock.now = 50
    coordinator.dismiss("doomed")
    ((start, task),) = simulate(coordinator, clock, [1]).long_anneals()
    assert (start, start + task.seconds) == (50, pytest.approx(95.5, abs=0.05))


@hypothesis_settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(50, 5000), st.integers(1, 60)), min_size=1, max_size=12),
    st.integers(1, 300),
    st.floats(1, 400),
    st.sampled_from([1, 6]),
)
def test_a_round_fits_its_threads_and_leaves_out_no_problem(problems, threads, seconds, anneals):
    rules = RoundRules(0.6, anneals, anneals == 1, 0.03, 2e-7, 0.0, 0.05)
    demands = [Demand(size**0.6, 1, size, widest, True) for size, widest in problems]
    bookings = book_round(rules, demands, threads, seconds)
    assert 0.6 < sum(b.seconds * b.width for b in bookings) / (threads * seconds) < 1 + 1e-9
    assert all(b.start + b.seconds <= seconds * (1 + 1e-9) for b in bookings)
    for index, (_, widest) in enumerate(problems):
        own = [b for b in bookings if b.problem == index]
        assert sum(b.portion for b in own) == pytest.approx(1)
        assert max(b.width for b in own) <= widest
