"""How much power do more threads buy? Inputs are as for race.py, and `#` picks one problem.

    python benchmarks/threads.py work standard:4#0 hard:4#0   the same work on 1 and 16 threads
    python benchmarks/threads.py time standard:4#0 hard:4#0   the same time on 1 to 192; a chart
    python benchmarks/threads.py real hard:4#0                two cores against one, twice as long

The first two are simulated, by a budget of work. They use the real schedule, and a thread pays for
all its time: exchanges between strips, waiting for the others, and results that are not kept.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import contestants
from race import OUT, input_file

from windray import ContestProblem, read_problems
from windray.problems.contest.problem_file import write_problems
from windray.search.task import MOVES_PER_SECOND

THREADS = (1, 4, 16, 192)
CHART = Path(__file__).resolve().parents[1] / "docs" / "images" / "threads.png"
# These suit a run of minutes, and are scaled down with it.
BRIEF_RUN = "schedule.seconds_per_outcome=1e-5 schedule.min_task_seconds=0.002"


def problem_of(name: str) -> ContestProblem:
    source, _, index = name.partition("#")
    return read_problems(input_file(source))[int(index or 0)]


def title(problem: ContestProblem) -> str:
    return f"{problem.width} × {problem.height}, Dmin {problem.min_distance:g}"  # noqa: RUF001


def power(problem: ContestProblem, seconds: float, settings: str) -> float:
    folder = OUT / "threads" / f"{problem.width}x{problem.height}-{abs(hash(settings))}"
    folder.mkdir(parents=True, exist_ok=True)
    with (source := folder / "problem.txt").open("w") as file:
        write_problems([problem], file)
    words = contestants.command(settings, OUT, source, seconds)
    return contestants.run(words, [problem], folder).powers[0]


def simulated(
    problems: list[ContestProblem], runs: dict[int, float], more: str
) -> list[list[float]]:
    """Each problem's gain in % for each number of threads and its work, over the first."""

    def gains(problem: ContestProblem) -> list[float]:
        powers = [
            power(problem, 1e6, f"work={work} cores={cores} tracking=none {more}")
            for cores, work in runs.items()
        ]
        print(
            title(problem),
            {cores: round(each, 1) for cores, each in zip(runs, powers, strict=True)},
        )
        return [100 * (each / powers[0] - 1) for each in powers]

    with ThreadPoolExecutor(2) as pool:  # the results do not depend on the machine's load
        return list(pool.map(gains, problems))


def draw(problems: list[ContestProblem], gains: list[list[float]], seconds: float) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="simulated CPU threads")
    for problem, line in zip(problems, gains, strict=True):
        axes.plot(THREADS, line, "o-", label=title(problem))
        offset = (-34, 5) if line == max(gains) else (4, -13)
        for threads, gain in zip(THREADS[1:], line[1:], strict=True):
            axes.annotate(f"{gain:+.2f}", (threads, gain), offset, textcoords="offset points")
    axes.set_xticks(THREADS, list(map(str, THREADS)))
    axes.set(ylabel="power over one thread, %", title=f"One problem, {seconds:g} s on each thread")
    axes.margins(0.12)
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(CHART, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("same", choices=["work", "time", "real"])
    parser.add_argument("inputs", nargs="+")
    parser.add_argument("--work", type=float, default=2e9)
    parser.add_argument("--seconds", type=float, help="by default 1 for `time`, and 60 for `real`")
    arguments = parser.parse_args()

    OUT.mkdir(exist_ok=True)
    problems = [problem_of(name) for name in arguments.inputs]
    if arguments.same == "work":
        gains = simulated(problems, dict.fromkeys((1, 16), arguments.work), "")
    elif arguments.same == "time":
        seconds = arguments.seconds or 1
        runs = {threads: threads * seconds * MOVES_PER_SECOND for threads in THREADS}
        gains = simulated(problems, runs, BRIEF_RUN)
        draw(problems, gains, seconds)
    else:
        seconds = arguments.seconds or 60
        gains = [
            [100 * (power(each, seconds, "cores=2") / power(each, 2 * seconds, "cores=1") - 1)]
            for each in problems
        ]
    for problem, line in zip(problems, gains, strict=True):
        print(f"{title(problem)}: {' '.join(f'{gain:+.3f}%' for gain in line)}")


if __name__ == "__main__":
    main()
