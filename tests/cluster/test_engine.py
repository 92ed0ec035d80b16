"""Whole runs on real Ray. Each stops as soon as it has shown what it is about."""

import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack

import oracle
import pytest
from support import PATIENCE, ROOT, descendants, is_running, random_problem, wait_for

from windray import Solution
from windray.cluster.client import Cluster
from windray.cluster.engine import Engine
from windray.cluster.messages import ClusterSpec
from windray.core.clock import Clock
from windray.core.events import Notice, TaskDone
from windray.core.processes import kill_session
from windray.core.settings_loader import load_settings

pytestmark = pytest.mark.slow

PROBLEMS = [random_problem(seed, width=50, height=40, most=45) for seed in range(12)]
SHORT_TASKS = {"rounds": [{"share": 0.002, "anneals": 1, "heat": 0.1}], "refine_share": 0.001}
SMALL_GPU = {"teams_per_multiprocessor": 2, "beam_widening": 1}
SHORT_WALKS = {"tabu": {"iterations": 5, "windows": 4}}


class Run:
    def __init__(self, until, all_ready=False, problems=PROBLEMS, **overrides):
        """`until(run)` is asked after every event. If `all_ready`, all actors start together."""
        self.solutions, self.tasks, self.notices = [], [], []
        lists = {Solution: self.solutions, TaskDone: self.tasks, Notice: self.notices}
        stop = threading.Event()

        def emit(event):
            lists[type(event)].append(event)
            if not stop.is_set() and until(self):
                stop.set()

        overrides = {"device": {"kind": "cpu"}, "cores": 2, "schedule": SHORT_TASKS, **overrides}
        settings = load_settings(**overrides)
        with ExitStack() as cleanup:
            cluster = None
            if all_ready:
                cluster = Cluster(
                    ClusterSpec(settings, PROBLEMS[0].self_check_space(), cells=10**5)
                )
                cleanup.callback(cluster.close)
                assert cluster.all_ready.wait(PATIENCE), cluster.collect(0)
            engine = Engine(problems, settings, Clock(PATIENCE), emit, stop)
            engine.answer_all()
            engine.improve(cluster)
        assert stop.is_set(), self.notices
        for solution in self.solutions:
            problem = problems[solution.problem]
            assert oracle.is_valid(problem, solution.layout)
            assert solution.power == pytest.approx(oracle.power(problem.wind, solution.layout))

    def workers(self):
        return {task.worker for task in self.tasks} - {"main"}

    def all_at_once(self):
        """Whether the three algorithms have run on three actors at one moment."""
        tasks = [task for task in self.tasks if task.worker != "main"]
        return any(
            len({t.algorithm for t in tasks if t.began <= moment.began < t.ended}) == 3
            for moment in tasks
        )


def test_actors_run_all_algorithms_at_once_and_take_up_each_others_layouts():
    processes, addresses = [], set()

    def taken_up(run):
        return [
            (task, solution)
            for task in run.tasks
            for solution in run.solutions
            if task.worker != "main" != solution.worker == task.start_worker != task.worker
            # The power is what the taker's own kernels found in the layout it was given.
            and task.start_power == pytest.approx(solution.power, abs=0.05)
        ]

    def until(run):
        if run.workers() and not processes:
            processes.extend(descendants())
            assert not descendants("ray::DashboardAgent")
            for link in (link for process in processes for link in process.net_connections()):
                addresses.update(end.ip for end in (link.laddr, link.raddr) if end)
        return len(run.workers()) == 3 and run.all_at_once() and taken_up(run)

    run = Run(until, workers=3, all_ready=True)
    assert run.workers() == {"cpu-0", "cpu-1", "cpu-2"}
    assert not run.notices
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    wait_for(lambda: not any(map(is_running, processes)))


def test_one_actor_anneals_on_both_cores_while_the_other_pauses():
    one_anneal = {"rounds": [{"share": 0.02, "anneals": 1, "heat": 0.1}], "seconds_per_turbine": 9}
    run = Run(
        lambda run: len(run.workers()) == 2,
        all_ready=True,
        problems=[random_problem(0, width=60, height=150, most=300)],
        schedule=one_anneal | {"refine_share": 0.001},
    )
    wide, *later = sorted((t for t in run.tasks if t.worker != "main"), key=lambda t: t.began)
    assert wide.gain > 0
    assert min(task.began for task in later) > wide.began + 0.01 * PATIENCE


def test_workers_that_die_or_hang_are_replaced_and_a_lost_coordinator_is_outlived():
    faults = [
        lambda: descendants("ray::WorkerAct")[0].kill(),
        lambda: descendants("ray::WorkerAct")[0].suspend(),
        lambda: descendants("ray::Coordinator")[0].kill(),
    ]
    last_notice = [0]  # the number of tasks done by then

    def until(run):
        if len(run.notices) == len(last_notice):
            last_notice.append(len(run.tasks))
        at_work = {task.worker for task in run.tasks[last_notice[-1] + 5 :]}
        if faults and len(faults) + len(run.notices) == 3 and {"cpu-0", "cpu-1"} <= at_work:
            faults.pop(0)()
        return len(run.notices) == 3 and "main" in at_work

    run = Run(until, cluster={"patience": 6})
    died, hung, lost = (notice.message for notice in run.notices)
    assert died.endswith("(its process or node is gone); the run goes on")
    assert "(it hangs)" in hung
    assert lost == "Ray failed (the coordinator is gone); searching in one process"
    for index in range(len(PROBLEMS)):
        powers = [solution.power for solution in run.solutions if solution.problem == index]
        assert powers == sorted(set(powers))


def test_both_nodes_of_a_joined_cluster_improve_and_the_loss_of_one_is_outlived(monkeypatch):
    monkeypatch.setenv("RAY_AUTH_MODE", "token")
    monkeypatch.setenv("RAY_AUTH_TOKEN", "for this test alone")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # short, for Ray's sockets
        nodes = subprocess.Popen(
            [sys.executable, ROOT / "tests/cluster/two_nodes.py", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        after_the_loss = []

        def until(run):
            improvers = {solution.worker for solution in run.solutions}
            if {"node0-cpu-0", "node1-cpu-0"} <= improvers and not nodes.stdin.closed:
                nodes.stdin.close()  # which ends the second node
            after_the_loss.extend(run.tasks[-1:] if run.notices else ())
            return len(after_the_loss) > 10

        try:
            address = nodes.stdout.readline().strip()
            assert address
            run = Run(until, cores="auto", cluster={"address": address}, all_ready=True)
        finally:
            kill_session(nodes.pid)
            nodes.wait()
    assert [notice.message[5:] for notice in run.notices] == [
        "-cpu-0 failed (its process or node is gone); the run goes on"
    ]
    assert after_the_loss[-1].worker.startswith("node")


def test_the_run_goes_on_if_ray_cannot_start(monkeypatch, tmp_path):
    (tmp_path / "ray.py").write_text("raise ImportError('no Ray today')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    seen = []

    def until(run):
        seen.extend(run.tasks[-1:] if run.notices else ())
        return len(seen) > 5

    assert "no Ray today" in Run(until).notices[0].message


def test_four_gpus_get_four_actors_and_run_all_algorithms_at_once(emulated_gpu, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "2,3,5,7")

    def until(run):
        improved = any(solution.worker != "main" for solution in run.solutions)
        return len(run.workers()) == 4 and run.all_at_once() and improved

    run = Run(until, device={"kind": "cuda"}, gpu=SMALL_GPU, algorithm=SHORT_WALKS, all_ready=True)
    assert run.workers() == {"gpu-2", "gpu-3", "gpu-5", "gpu-7"}
    assert not run.notices


def test_each_failing_gpu_gives_one_warning_and_the_rest_go_on(emulated_gpu, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0,1,2,3,4")
    monkeypatch.setenv("EMULATOR_FAULT", "0:wrong 1:memory 2:crash 3:lies 4:hang")
    later = []

    def until(run):
        later.extend(run.tasks[-1:] if len(run.notices) == 5 else ())
        return len(later) > 5 and later[-1].worker == "gpu-3"

    run = Run(until, device={"kind": "auto"}, gpu=SMALL_GPU, algorithm=SHORT_WALKS, cores=1)
    messages = [notice.message for notice in run.notices]
    assert len(messages) == 5
    for cause in (
        "SelfCheckError",
        "gpu-4 failed (TimeoutError: a launch has not ended in 5 s)",
        "Out of memory",
        "gpu-3 sent an invalid layout",
        "gpu-2 failed (RuntimeError: cudaErrorIllegal",
    ):
        assert sum(cause in message for message in messages) == 1


def test_a_missing_driver_gives_one_warning_and_a_coordinator_that_hangs_is_given_up(
    emulated_gpu, monkeypatch
):
    monkeypatch.setenv("EMULATOR_FAULT", "0:driver")
    suspended = []

    def until(run):
        if run.workers() and not suspended:
            suspended.append(descendants("ray::Coordinator")[0].suspend())
        return len(run.notices) == 2 and run.tasks[-1].worker == "main"

    run = Run(until, device={"kind": "auto"}, cores=1, cluster={"patience": 4})
    assert run.workers() == {"cpu-0"}
    driver, hung = (notice.message for notice in run.notices)
    assert driver == "no GPU is used, because the NVIDIA driver is missing or older than CUDA 12"
    assert "it does not answer" in hung
