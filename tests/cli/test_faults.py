"""Faults of the surroundings, each really caused."""

import errno
import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import (
    PATIENCE,
    assert_files_hold,
    descendants,
    last_reports,
    layout_in,
    problem_file,
    random_problem,
    released_store,
    start,
    wait_for_journal,
    windray,
)

PROBLEMS = [random_problem(0), random_problem(1)]
ENDLESS = ("solve", "in.txt", "time_limit=3000", "device=cpu")
IN_PROCESS = ("tracking=none", "cluster.min_seconds=9999", "cores=1")
OWN_MOUNTS_AND_NETWORK = ("unshare", "--map-root-user", "--mount", "--net")


@pytest.fixture
def folder(tmp_path):
    problem_file(tmp_path / "in.txt", PROBLEMS)
    return tmp_path


def require(*tools):
    for tool in ("unshare", *tools):
        if not shutil.which(tool):
            pytest.skip(f"needs {tool}")
    if subprocess.run([*OWN_MOUNTS_AND_NETWORK, "true"]).returncode:
        pytest.skip("needs the right to make namespaces")


def actors_are_working(journal):
    return any(task["worker"] != "main" for task in journal.tasks)


def test_a_full_disk_is_reported_in_plain_lines(folder):
    require("mount")
    (folder / "out").mkdir()
    fill = 'mount -t tmpfs -o size=64k none out; cat /dev/zero >out/filler 2>/dev/null; exec "$@"'
    prefix = (*OWN_MOUNTS_AND_NETWORK, "sh", "-c", fill, "sh")
    run = start("solve", "in.txt", "time_limit=2", "out=out", cwd=folder, prefix=prefix)
    stdout, stderr = run.communicate(timeout=PATIENCE)
    assert (run.returncode, stdout) == (1, "")
    assert f"layout_t_p00.txt: {os.strerror(errno.ENOSPC)}; will try again" in stderr
    assert "the best layouts of problems 0, 1 were not written" in stderr
    assert "Traceback" not in stderr


def test_layouts_are_written_once_there_is_room_again(folder):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, resource.RLIM_INFINITY))

    run = start(*ENDLESS, *IN_PROCESS, cwd=folder, preexec_fn=no_room)
    assert "will try again" in run.stderr.readline()
    assert not list(folder.glob("layout*"))
    resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    run.terminate()
    assert_files_hold(run.communicate(timeout=PATIENCE)[0], folder, PROBLEMS)
    assert not list(folder.glob(".*.tmp"))  # only now, since each try has a draft for a moment


def test_a_second_run_on_one_folder_is_refused(folder):
    first = start(*ENDLESS, *IN_PROCESS, cwd=folder)
    wait_for_journal(folder, lambda journal: journal.solutions)
    second = windray(*ENDLESS, cwd=folder)
    first.terminate()
    assert (second.returncode, second.stdout) == (2, "")
    assert "another run is writing there" in second.stderr
    assert_files_hold(first.communicate(timeout=PATIENCE)[0], folder, PROBLEMS)


@pytest.mark.slow
def test_better_earlier_layouts_are_kept_and_can_be_continued_from(folder):
    def solve(*settings):
        run = windray("solve", "in.txt", "tracking=none", *settings, cwd=folder)
        assert run.returncode == 0, run.stderr
        return run

    good = last_reports(solve("work=3e7").stdout)
    layouts = [layout_in(folder, index) for index in good]
    for _ in range(2):
        poor = solve("work=1")
        (kept,) = folder.glob("earlier-*")
        assert f"An earlier run did better on problems 0, 1: see {kept.name}" in poor.stderr
        assert [layout_in(kept, index) for index in good] == layouts

    continued = solve("work=1e7", f"start={kept.name}").stdout
    assert last_reports("\n".join(continued.splitlines()[:2])) == good
    assert all(last_reports(continued)[index][1] >= good[index][1] for index in good)
    assert not kept.exists()


@pytest.mark.slow
def test_two_runs_at_once_one_through_uv_without_a_home_and_one_traced(folder):
    """The traced one is a default run, in a network namespace that has only loopback."""
    require("strace", "ip")
    released_store(folder)
    (long_path := folder / ("long" * 30)).mkdir()
    awkward = {"TMPDIR": str(long_path), "HOME": "/proc/no-home", "UV_NO_CACHE": "1"}
    uv = (Path(sys.executable).with_name("uv"), "run", "--no-project", "--offline")
    trace = "strace -f --seccomp-bpf -qq -e trace=connect,bind,sendto,sendmsg,sendmmsg -o trace"
    traced = (*OWN_MOUNTS_AND_NETWORK, "sh", "-c", f'ip link set lo up; exec {trace} "$@"', "sh")
    runs = {
        "uv": start(
            *ENDLESS,
            "out=uv",
            "tracking=none",
            "cores=1",
            cwd=folder,
            prefix=uv,
            env=os.environ | awkward,
        ),
        "traced": start(
            "solve", "in.txt", "out=traced", cwd=folder, prefix=traced, env=without_guards()
        ),
    }
    for out in runs:
        wait_for_journal(folder / out, actors_are_working)
    for out, run in runs.items():
        if out == "traced":
            wait_for_journal(folder / out, lambda journal: "opened" in journal.marks)
        descendants("windray solve", of=run.pid)[0].terminate()
        stdout, stderr = run.communicate(timeout=PATIENCE)
        assert "failed" not in stderr
        assert_files_hold(stdout, folder / out, PROBLEMS)

    addresses = re.findall(r'inet_(?:addr\(|pton\(\w+, )"([^"]*)"', (folder / "trace").read_text())
    assert addresses
    assert set(addresses) <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def without_guards():
    """As a user's shell has it. The namespace keeps whatever is tried from going anywhere."""
    return {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_"))}
