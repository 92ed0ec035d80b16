"""Whole runs on real Ray. Each stops as soon as it has shown what it is about."""

import threading

import oracle
import psutil
import pytest
from support import PATIENCE, is_running, random_problem, wait_for

from windray import Solution
from windray.clock import Clock
from windray.portfolio.engine import Engine
from windray.portfolio.events import Notice, TaskDone
from windray.settings import load_settings

PROBLEMS = [random_problem(seed, width=50, height=40, most=45) for seed in range(2)]
SHORT_TASKS = {"rounds": [{"share": 0.002, "anneals": 1, "heat": 0.1}], "refine_share": 0.001}
SMALL_GPU = {"teams_per_multiprocessor": 2, "beam_widening": 1}
SHORT_WALKS = {"tabu": {"iterations": 5, "windows": 4}}


class Run:
    def __init__(self, until, **overrides):
        """`until(run)` is asked after every event."""
        self.solutions, self.tasks, self.notices = [], [], []
        lists = {Solution: self.solutions, TaskDone: self.tasks, Notice: self.notices}
        stop = threading.Event()

        def emit(event):
            lists[type(event)].append(event)
            if not stop.is_set() and until(self):
                stop.set()

        overrides = {"device": {"kind": "cpu"}, "cores": 2, "schedule": SHORT_TASKS, **overrides}
        engine = Engine(PROBLEMS, load_settings(**overrides), Clock(PATIENCE), emit, stop)
        engine.answer_all()
        engine.improve()
        assert stop.is_set(), self.notices
        for solution in self.solutions:
            problem = PROBLEMS[solution.problem]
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


def descendants(named=""):
    return [
        p for p in psutil.Process().children(recursive=True) if is_running(p) and named in p.name()
    ]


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
            for link in (link for process in processes for link in process.net_connections()):
                addresses.update(end.ip for end in (link.laddr, link.raddr) if end)
        return len(run.workers()) == 3 and run.all_at_once() and taken_up(run)

    # Greedy's layouts are left for the actors to improve, so that there is something to share.
    run = Run(until, workers=3, schedule={**SHORT_TASKS, "handover_seconds": 1e-4})
    assert run.workers() == {"cpu-0", "cpu-1", "cpu-2"}
    assert not run.notices
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    wait_for(lambda: not any(map(is_running, processes)))


def test_the_run_outlives_a_worker_and_then_the_coordinator():
    marks = []  # the number of tasks done at each kill

    def until(run):
        if not marks and len(run.workers()) == 2:
            descendants("ray::WorkerAct")[0].kill()
            marks.append(len(run.tasks))
        elif len(marks) == 1 and run.notices and len(run.tasks) > marks[0] + 10:
            descendants("ray::Desk")[0].kill()
            marks.append(len(run.tasks))
        return len(marks) == 2 and run.tasks[-1].worker == "main"

    run = Run(until)
    assert "the run goes on without it" in run.notices[0].message
    assert "searching in one process" in run.notices[-1].message
    for index in range(len(PROBLEMS)):
        powers = [solution.power for solution in run.solutions if solution.problem == index]
        assert powers == sorted(set(powers))


def test_the_run_goes_on_if_ray_cannot_start(monkeypatch, tmp_path):
    (tmp_path / "ray.py").write_text("raise ImportError('no Ray today')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    seen = []

    def until(run):
        seen.extend(run.tasks[-1:] if run.notices else ())
        return len(seen) > 5

    assert "no Ray today" in Run(until).notices[0].message


def gpu_run(until):
    return Run(until, device={"kind": "auto"}, gpu=SMALL_GPU, algorithm=SHORT_WALKS, cores=1)


def test_four_gpus_get_four_actors_and_run_all_algorithms_at_once(emulated_gpu, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "2,3,5,7")
    schedule = {**SHORT_TASKS, "handover_seconds": 1e-4}

    def until(run):
        improved = any(solution.worker != "main" for solution in run.solutions)
        return len(run.workers()) == 4 and run.all_at_once() and improved

    run = Run(
        until, device={"kind": "cuda"}, gpu=SMALL_GPU, algorithm=SHORT_WALKS, schedule=schedule
    )
    assert run.workers() == {"gpu-2", "gpu-3", "gpu-5", "gpu-7"}
    assert not run.notices


def test_each_failing_gpu_gives_one_warning_and_the_rest_go_on(emulated_gpu, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0,1,2,3")
    monkeypatch.setenv("EMULATOR_FAULT", "0:wrong 1:memory 2:crash")
    later = []

    def until(run):
        later.extend(run.tasks[-1:] if len(run.notices) == 3 else ())
        return len(later) > 5 and later[-1].worker == "gpu-3"

    messages = [notice.message for notice in gpu_run(until).notices]
    assert len(messages) == 3
    for cause in (
        "SelfCheckError",
        "Out of memory",
        "gpu-2 failed (RuntimeError: cudaErrorIllegal",
    ):
        assert sum(cause in message for message in messages) == 1


def test_a_missing_driver_gives_one_warning_and_the_cpu_works(emulated_gpu, monkeypatch):
    monkeypatch.setenv("EMULATOR_FAULT", "0:driver")
    run = gpu_run(Run.workers)
    assert run.workers() == {"cpu-0"}
    assert [notice.message for notice in run.notices] == [
        "no GPU is used, because the NVIDIA driver is missing or older than CUDA 12"
    ]
