"""The exported submission, built and run against the stand-in for the organisers' header."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import oracle
import pytest
from support import (
    EMULATOR,
    PATIENCE,
    assert_files_hold,
    last_reports,
    layout_in,
    problem_file,
    random_problem,
    windray,
)

from windray import ContestProblem, InputError
from windray.kernels import as_one_source
from windray.problems.contest.export import submission

PROBLEMS = [random_problem(seed, spacing=2 + seed / 2, most=20 + 10 * seed) for seed in range(8)]
PROBLEMS += [random_problem(8, spacing=6, speeds=(20, 31)), ContestProblem([[0]], 0.5, 1)]
SOURCE, COMPILE, RUN = "sc25team07.cu", "compile-sc25team07.sh", "run-sc25team07.sh"


def exported(folder, *settings):
    assert windray("export", "--team", "7", "--out", folder, *settings).returncode == 0
    assert {path.name for path in folder.iterdir()} == {SOURCE, COMPILE, RUN}
    shutil.copy(Path(__file__).with_name("sc25.h"), folder)
    problem_file(folder / "in.txt", PROBLEMS)
    return folder


def build(folder, **environment):
    run = subprocess.run(
        ["bash", COMPILE], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stderr


def with_quick_gpp(folder):
    folder.mkdir()
    (folder / "g++").write_text(f'#!/bin/sh\nexec {shutil.which("g++")} "$@" -O1\n')
    (folder / "g++").chmod(0o755)
    return folder


def launch(folder, **environment):
    return subprocess.Popen(
        ["bash", RUN, "in.txt"],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_the_source_holds_each_kernel_once_the_settings_and_the_header_last(settings):
    settings.algorithm.tabu.tenure = [41, 43]
    source = submission("07", settings)[SOURCE]
    kernel = as_one_source("grid/scorer.hpp").partition("class Scorer")[2]
    assert source.count(kernel) == 1
    assert "tenure = {41, 43};" in source
    assert re.findall(r"#include (.*)", source)[-1] == '"sc25.h"'
    assert re.search(r"int main\(.*\) \{\s*SC25_input\(", source)


def test_a_bad_team_number_is_refused(settings):
    with pytest.raises(InputError, match="two digits"):
        submission("../7", settings)


@pytest.mark.slow
def test_built_with_gpp_it_answers_all_then_improves_and_can_be_killed(tmp_path):
    folder = exported(tmp_path / "a team", "schedule.seconds_per_turbine=0.0001")
    tools = with_quick_gpp(tmp_path / "tools")
    for tool in ("bash", "dirname", "as", "ld"):
        (tools / tool).symlink_to(shutil.which(tool))
    assert build(folder, PATH=str(tools)) == "built for the CPU alone\n"
    run = launch(folder)
    lines = [run.stdout.readline() for _ in range(13)]
    run.kill()
    assert list(last_reports("".join(lines[:10]))) == list(range(10))
    assert_files_hold("".join(lines) + run.stdout.read(), folder, PROBLEMS)
    assert windray("verify", "in.txt", ".", cwd=folder).returncode == 0


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("nvcc"), reason="needs nvcc")
def test_built_with_nvcc_it_runs_to_its_end_with_or_without_a_gpu(tmp_path):
    folder = exported(tmp_path / "team", "time_limit=3")
    path = f"{with_quick_gpp(tmp_path / 'tools')}:{os.environ['PATH']}"
    assert build(folder, PATH=path) == "built for CPU and GPU\n"
    run = launch(folder)
    stdout, stderr = run.communicate(timeout=PATIENCE)
    assert (run.returncode, stderr) == (0, "")
    for index, (turbines, power) in last_reports(stdout).items():
        layout = layout_in(folder, index)
        assert oracle.is_valid(PROBLEMS[index], layout)
        exact = oracle.power(PROBLEMS[index].wind, layout)
        assert (turbines, power) == (len(layout), pytest.approx(exact, abs=0.0501))


@pytest.mark.slow
def test_its_gpu_half_runs_on_the_emulator_until_a_fault_or_hang_and_the_cpu_goes_on(tmp_path):
    short_rounds = (
        "schedule.rounds.0.share=1e-5",
        "schedule.rounds.1.share=1e-5",
        "schedule.crystal_share=1e-5",
        "schedule.refine_share=1e-3",
    )
    folder = exported(tmp_path / "team", "cores=1", "gpu.teams_per_multiprocessor=8", *short_rounds)
    flags = "-std=c++17 -O1 -U_FORTIFY_SOURCE -pthread -x c++".split()  # noqa: SIM905
    # A library that binds to itself, since both halves compile the same names to different code.
    library = "-shared -fPIC -Wl,-Bsymbolic -o gpu.so -include".split()  # noqa: SIM905
    for command in (
        [*flags, *library, EMULATOR / "cuda_runtime.hpp", SOURCE],
        [*flags, "-DWINDRAY_WITH_GPU", SOURCE, "-x", "none", "./gpu.so", "-o", "sc25team07"],
    ):
        subprocess.run(["g++", *command], cwd=folder, check=True)
    run = launch(folder, EMULATOR_LAUNCHES="40")
    messages = [run.stderr.readline() for _ in range(2)]
    assert run.poll() is None
    run.kill()
    # An invalid layout from the GPU would have ended its search before the planned fault.
    assert messages == [
        "emulated fault\n",
        "a search on a GPU failed; the run goes on without it\n",
    ]
    assert_files_hold(run.stdout.read(), folder, PROBLEMS)

    # Now to the end of a short run, on so many threads that they anneal in groups.
    source = (folder / SOURCE).read_text()
    for key, value in {"time_limit": 5, "cores": 30, "least_rows": 2, "least_turbines": 2}.items():
        source = re.sub(rf"(constexpr \w+ {key}) = \S+;", rf"\1 = {value};", source)
    (folder / SOURCE).write_text(source)
    subprocess.run(["g++", *command], cwd=folder, check=True)
    run = launch(folder, EMULATOR_LAUNCHES="0", EMULATOR_HANGS="1")
    stdout, stderr = run.communicate(timeout=PATIENCE)
    assert run.returncode == 0
    assert set(stderr.splitlines()) <= {"emulated fault"}
    assert len(last_reports(stdout)) == len(PROBLEMS)
    assert_files_hold(stdout, folder, PROBLEMS)
