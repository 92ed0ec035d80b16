"""Tuning behind the words of Hydra's Optuna plug-in."""

import re
import signal
from statistics import fmean, stdev

import oracle
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support import (
    PATIENCE,
    layout_in,
    newest_journal,
    problem_file,
    random_problem,
    record_here,
    start,
    wait_for_journal,
    windray,
)

from windray import InputError
from windray.cli.config import Composer
from windray.cli.sweeper import plan
from windray.runs.report.page import render
from windray.runs.tuning import Choice, Interval

PROBLEMS = [random_problem(0), random_problem(1, most=20)]
OPTUNA = "hydra/sweeper=optuna"
QUICK = ("solve", "in.txt", "-m", OPTUNA, "tracking=none", "out=tuned", "cores=1")
COLD = "algorithm.anneal.cold"


@pytest.fixture
def folder(tmp_path):
    problem_file(tmp_path / "in.txt", PROBLEMS)
    return tmp_path


def powers(job):
    return [oracle.power(each.wind, layout_in(job.folder, i)) for i, each in enumerate(PROBLEMS)]


def gain(jobs, baselines):
    pairs = zip(
        *([p for job in each for p in powers(job)] for each in (jobs, baselines)), strict=True
    )
    return 100 * fmean(ours / theirs - 1 for ours, theirs in pairs)


@pytest.mark.slow
def test_the_best_trial_is_printed_with_its_gain_on_fresh_seeds_and_all_is_tracked(
    folder, monkeypatch
):
    space = (f"{COLD}=interval(0.002,0.02)", "portfolio=anneal,greedy")
    run = windray(*QUICK, "hydra.sweeper.n_trials=4", *space, "seed=5,6", "work=3e6", cwd=folder)
    assert run.returncode == 0, run.stderr
    sweep = newest_journal(folder / "tuned")
    jobs = sweep.job_journals()
    assert [job.start["settings"]["seed"] for job in jobs] == [5, 6] * 4 + [7, 7, 8, 8, 9, 9]

    trials, tuned, defaults = [jobs[i : i + 2] for i in range(0, 8, 2)], jobs[8::2], jobs[9::2]
    best = max(trials, key=lambda trial: gain(trial, trials[0]))[0].start["settings"]
    cold, portfolio = best["algorithm"]["anneal"]["cold"], best["portfolio"]["name"]
    assert 0.002 <= cold <= 0.02
    assert f"Best setting: {COLD}={cold} portfolio={portfolio}\n" in run.stderr
    assert {job.start["settings"]["algorithm"]["anneal"]["cold"] for job in tuned} == {cold}
    assert {job.start["settings"]["portfolio"]["name"] for job in defaults} == {"all"}
    gains = [gain([ours], [theirs]) for ours, theirs in zip(tuned, defaults, strict=True)]
    printed = re.search(r"On 3 fresh seeds it gains (\S+)% .* seeds of (\S+)%", run.stderr)
    assert list(map(float, printed.groups())) == pytest.approx(
        [fmean(gains), stdev(gains)], abs=6e-4
    )
    results = yaml.safe_load((sweep.folder / "optimization_results.yaml").read_text())
    assert results["best_params"] == {COLD: cold, "portfolio": portfolio}
    assert printed[0] in render(sweep)

    _, runs = record_here(sweep.folder, monkeypatch)
    (parent,) = (run for run in runs if "mlflow.parentRunId" not in run.data.tags)
    assert sum("gap_percent" in run.data.metrics for run in runs) == len(jobs)
    assert parent.data.params[f"best.{COLD}"] == str(cold)
    assert parent.data.metrics["spread_percent"] == pytest.approx(stdev(gains))


@pytest.mark.slow
def test_a_stopped_tuning_names_the_best_so_far_as_unchecked(folder):
    run = start(
        *QUICK,
        "hydra.sweeper.n_trials=9999",
        f"{COLD}=interval(0.002,0.02)",
        "work=1e6",
        cwd=folder,
    )
    wait_for_journal(folder / "tuned", lambda journal: len(journal.jobs) > 1)
    run.send_signal(signal.SIGINT)
    messages = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1
    assert re.search(rf"Best setting: {COLD}=\S+\nIt has not been checked", messages)


@pytest.mark.slow
def test_a_trial_whose_values_do_not_go_together_is_left_out(folder):
    shares = ("schedule.rounds.0.share=0.05,0.35", "schedule.rounds.1.share=0.1,0.75")
    sampling = (
        "hydra/sweeper/sampler=random",
        "hydra.sweeper.n_trials=12",
        "hydra.sweeper.check_seeds=0",
    )
    run = windray(*QUICK, *sampling, *shares, "work=1", cwd=folder)
    left_out = run.stderr.count("a trial is left out, because the shares")
    assert run.returncode == 0, run.stderr
    assert 0 < left_out == 12 - len(newest_journal(folder / "tuned").jobs)


def test_every_form_of_a_search_space_is_understood():
    tuning = plan(
        Composer(),
        [
            "hydra.sweeper.n_trials=7",
            OPTUNA,
            f"{COLD}=tag(log,interval(0.001,0.1))",
            "algorithm.tabu.windows=int(interval(2,30))",
            "algorithm.beam.width=range(32,129,32)",
            "algorithm.tabu.tenure=choice([1],[2,3])",
            "time_limit=5",
        ],
    )
    assert tuning.space == {
        COLD: Interval(0.001, 0.1, log=True),
        "algorithm.tabu.windows": Interval(2, 30, whole=True),
        "algorithm.beam.width": Choice(["32", "64", "96", "128"], ordered=True),
        "algorithm.tabu.tenure": Choice(["[1]", "[2,3]"]),
    }
    assert (tuning.trials, tuning.seeds, tuning.compose({}).time_limit) == (7, [0], 5)


def test_an_experiment_can_be_a_tuning_and_yields_to_the_command_line():
    tuning = plan(Composer(), ["experiment=cooling", f"{COLD}=0.01"])
    assert tuning.space == {"schedule.rounds.1.heat": Interval(0.03, 0.09)}
    assert tuning.compose({}).algorithm.anneal.cold == 0.01


@given(st.floats(1e-9, 1e3), st.floats(1e-9, 1e3), st.floats(0, 1), st.booleans())
def test_rounding_keeps_a_suggestion_in_its_interval_and_close(low, width, share, log):
    class Trial:
        def suggest_float(self, key, low, high, log):
            return low + share * (high - low)

    value = float(Interval(low, low + width, log).suggest(Trial(), "key"))
    assert low <= value <= low + width
    assert value == pytest.approx(low + share * width, abs=width / 1000 + 1e-12)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([f"{COLD}=interval(1,2)"], "an interval needs hydra/sweeper=optuna"),
        (["hydra.sweeper.n_trials=3", "seed=1,2"], "those of hydra/sweeper=optuna"),
        ([OPTUNA, "seed=1,2"], "there is nothing to tune"),
        ([OPTUNA, "seed=int(interval(1,9))"], "seeds are not tuned"),
        ([OPTUNA, f"{COLD}=interval(0.01,99)"], f"{COLD} is 99.0, but must be"),
        ([OPTUNA, f"{COLD}=interval(2,1)"], "must rise"),
        ([OPTUNA, f"{COLD}=tag(log,interval(0,1))"], "lie above 0"),
        ([OPTUNA, f"{COLD}d=interval(1,2)"], f"did you mean {COLD}?"),
        ([OPTUNA, "algorithm.tabu.windows=interval(2,9)"], "windows=int(interval(2,9))"),
        ([OPTUNA, f"{COLD}=1,2", "hydra.sweeper.n_trials=0"], "n_trials is 0, but must be"),
        ([OPTUNA, f"{COLD}=1,2", "hydra.sweeper.n_jobs=4"], "n_jobs is 4, but can only be 1"),
        ([OPTUNA, f"{COLD}=1,2", "hydra.sweeper.direction=minimize"], "can only be maximize"),
        ([OPTUNA, f"{COLD}=1,2", "hydra.sweeper.check_seeds=1"], "a spread needs at least 2"),
    ],
)
def test_a_wrong_tuning_is_refused_before_it_starts(words, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(Composer(), words)
