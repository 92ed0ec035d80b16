"""The commands as a user runs them, without tracking."""

import os
import pty
import subprocess

import oracle
import pytest
import yaml
from support import (
    PATIENCE,
    WINDRAY,
    last_reports,
    layout_in,
    problem_file,
    random_problem,
    windray,
)

from windray import read_problems
from windray.problems.contest.layout_file import layout_name

PROBLEMS = [random_problem(0), random_problem(1, spacing=4.5)]
QUICK = ("time_limit=2.5", "tracking=none")


@pytest.fixture
def source(tmp_path):
    return problem_file(tmp_path / "風 a=b,[c].txt", PROBLEMS)


def test_start_takes_the_file_of_one_problem(source):
    folder = source.parent
    good = windray("solve", source, "work=3e7", "tracking=none", "out=a", cwd=folder)
    again = windray(
        "solve", source, "work=1", "tracking=none", "start=a/layout_t_p01.txt", cwd=folder
    )
    assert last_reports(again.stdout)[1] == last_reports(good.stdout)[1]
    assert oracle.is_valid(PROBLEMS[0], layout_in(folder, 0))


def test_generate_solve_and_verify(tmp_path):
    generated = windray("generate", "easy", "--seed", 5, "--count", 3)
    (tmp_path / "in.txt").write_text(generated.stdout)
    solved = windray("solve", "in.txt", *QUICK, "out=new/folder", cwd=tmp_path)
    assert solved.returncode == 0, solved.stderr
    assert "Finished after" in solved.stderr
    out, reports = tmp_path / "new/folder", last_reports(solved.stdout)
    assert sorted(path.name for path in out.iterdir()) == [
        *map(layout_name, range(3)),
        "windray-runs",
    ]
    for index, problem in enumerate(read_problems(tmp_path / "in.txt")):
        layout = layout_in(out, index)
        assert oracle.is_valid(problem, layout)
        power = pytest.approx(oracle.power(problem.wind, layout), abs=0.0501)
        assert reports[index] == (len(layout), power)

    verified = windray("verify", "in.txt", out, cwd=tmp_path)
    assert verified.returncode == 0
    assert f"power_kW={reports[2][1]:10.1f}" in verified.stdout
    with (out / "layout_t_p01.txt").open("a") as file:
        file.write("-1 0\n")
    (out / "layout_t_p02.txt").unlink()
    verified = windray("verify", "in.txt", out, cwd=tmp_path)
    assert verified.returncode == 1
    assert ["INVALID" in line for line in verified.stdout.splitlines()] == [False, True, True]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "missing.txt"], "missing.txt: No such file"),
        (["solve", "."], ".: Is a directory"),
        (["solve", "{}", "seeed=1"], "did you mean seed?"),
        (["solve", "{}", "out=/dev/null/x"], "cannot write a folder of results there"),
        (["verify", "{}", "nowhere"], "nowhere: there is no such folder"),
        (["solve", "{}", "start=nowhere"], "nowhere: No such file"),
        (["solve", "{}", "{}"], "more inputs need -m"),
        (["report", "."], "no run of windray has left its record there"),
        (["solve"], "solve needs an input"),
        (["--cfg", "job", "-p", "algorithm.x"], "--package algorithm.x: there is no such key"),
        (["ui"], "there is no store"),
        (["generate", "medium"], "choose from easy, standard, hard"),
    ],
)
def test_bad_input_is_one_line_and_status_2(source, words, message):
    run = windray(*(word.replace("{}", source.name) for word in words), cwd=source.parent)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert message in run.stderr
    assert list(source.parent.iterdir()) == [source]


def test_cfg_prints_the_settings_as_hydra_does_and_runs_nothing(source):
    def shown(*words):
        return yaml.safe_load(windray(*words, cwd=source.parent).stdout)

    job = shown("solve", source, "seed=4", "--cfg", "job")
    assert (job["seed"], "hydra" in job) == (4, False)
    assert shown("--cfg", "job", "portfolio=tabu", "-p", "portfolio")["name"] == "tabu"
    everything = shown("solve", "-m", "hydra/sweeper=optuna", "seed=4,5", "-c", "all")
    assert everything.pop("hydra")["sweeper"]["n_trials"] == 20
    assert everything == job
    assert list(source.parent.iterdir()) == [source]


def test_asking_for_cuda_without_a_gpu_fails_at_once(source, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    run = windray("solve", source, "device=cuda", cwd=source.parent)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("windray: device=cuda needs a GPU, but ")


def test_a_closed_standard_output_does_not_cost_the_layouts(source):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*WINDRAY, "solve", source, *QUICK]
    run = subprocess.run(command, stdout=writer, cwd=source.parent, timeout=PATIENCE)
    os.close(writer)
    assert run.returncode == 0
    assert oracle.is_valid(PROBLEMS[1], layout_in(source.parent, 1))


def test_a_terminal_gets_the_table_and_standard_output_does_not(source, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with (source.parent / "lines").open("w") as lines:
        command = [*WINDRAY, "solve", source, *QUICK]
        process = subprocess.Popen(command, stdout=lines, stderr=terminal, cwd=source.parent)
    os.close(terminal)
    shown = b""
    while b"Layouts are in" not in shown:
        shown += os.read(screen, 4096)
    assert process.wait(PATIENCE) == 0
    os.close(screen)
    reports = last_reports((source.parent / "lines").read_text())
    for text in ("last improver", "s left", f"{reports[1][1]:,.1f}"):
        assert text.encode() in shown


@pytest.mark.parametrize(
    ("fault", "status", "verdict"), [("", 0, "passed"), ("0:wrong", 1, "FAILED")]
)
@pytest.mark.slow
def test_doctor_checks_each_device(emulated_gpu, monkeypatch, fault, status, verdict):
    monkeypatch.setenv("EMULATOR_FAULT", fault)
    run = windray("doctor", "gpu.teams_per_multiprocessor=4")
    cpu, gpu = run.stdout.split("GPU 0: Emulator")
    assert run.returncode == status
    assert "SIMD" in cpu
    assert "steps a second" in cpu
    assert f"self-check {verdict}" in gpu
