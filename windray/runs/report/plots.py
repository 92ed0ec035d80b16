"""Pictures of how runs went, each as the bytes of a PNG file."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from windray.problems.input import Illustration
from windray.runs.comparison import Comparison, setting_of
from windray.runs.journal import Entry, Journal
from windray.runs.report.png import png

ALGORITHM_COLOURS = {"greedy": "#999999", "anneal": "#0072b2", "tabu": "#e69f00", "beam": "#009e73"}
_BY_COUNT = (  # each one's key, title and scale, and which is best
    ("lcoe", "cost of energy, per MWh", 1, min),
    ("profit", "profit, millions a year", 1e6, max),
    ("aep_mwh", "net energy, GWh a year", 1e3, max),
)
_LEAST_GAP = 0.01  # percent; the axis is linear below this and logarithmic above


def convergence(comparison: Comparison) -> bytes:
    """For a sweep, each job's mean gap against time; for one run, each problem's."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes = figure.subplots()
    colours: dict[str, str] = {}
    for job in comparison.jobs:
        groups = {setting_of(job): list(job.best())}
        if len(comparison.jobs) == 1:
            groups = {f"problem {problem}": [problem] for problem in job.best()}
        for name, problems in groups.items():
            colour = colours.setdefault(name, f"C{len(colours)}")
            axes.step(*_gap_curve(comparison, job, problems), where="post", color=colour, alpha=0.8)
    _add_legend(figure, colours)
    axes.set_yscale("symlog", linthresh=_LEAST_GAP, linscale=0.4)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="seconds", ylabel="gap to the best, %", xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)
    return png(figure)


def _gap_curve(
    comparison: Comparison, job: Journal, problems: Sequence[int]
) -> tuple[list[float], list[float]]:
    latest, times, gaps = {}, [], []
    for solution in job.solutions:
        if (problem := solution["problem"]) in problems:
            latest[problem] = comparison.gap(job, problem, solution["power"])
            if len(latest) == len(problems):
                times.append(solution["elapsed"])
                gaps.append(sum(latest.values()) / len(latest))
    end = max([task["ended"] for task in job.tasks] + times)
    return [*times, end], [*gaps, gaps[-1]]


def by_count(job: Journal) -> bytes | None:
    """The best that was found for each number of turbines, if the run chose it."""
    tried = [task["figures"] for task in job.tasks if "count" in task.get("figures", {})]
    if not tried:
        return None
    shown = [each for each in _BY_COUNT if each[0] in tried[0]]
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    counts, chosen = sorted({each["count"] for each in tried}), job.best()[0]["turbines"]
    for axes, (key, title, scale, best) in zip(
        figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True
    ):
        values = [
            best(each[key] for each in tried if each["count"] == count) / scale for count in counts
        ]
        axes.plot(counts, values, "o-")
        axes.axvline(chosen, color="#999999", linestyle=":")
        axes.set(xlabel="turbines", ylabel=title)
        axes.locator_params("x", integer=True)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.3)
    return png(figure)


def energy_against_cable(jobs: Sequence[Journal]) -> bytes | None:
    points = [(job, job.best()[0].get("figures", {})) for job in jobs if 0 in job.best()]
    if len(points := [(job, each) for job, each in points if "cable_km" in each]) < 2:
        return None
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    axes = figure.subplots()
    colours: dict[str, str] = {}
    for job, each in points:
        colour = colours.setdefault(setting_of(job), f"C{len(colours)}")
        axes.plot(each["cable_km"], each["aep_mwh"] / 1000, "o", color=colour)
    _add_legend(figure, colours)
    axes.set(xlabel="array cable, km", ylabel="net energy, GWh a year")
    axes.margins(0.12)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)
    return png(figure)


def timeline(job: Journal) -> bytes:
    """One row for each thread that was at work, and a mark where a task improved a problem."""
    rows: dict[str, list[float]] = {}  # worker -> when each of its rows is free
    placed = []
    for task in sorted(job.tasks, key=lambda task: task["began"]):
        ends = rows.setdefault(task["worker"], [])
        row = next((i for i, end in enumerate(ends) if end <= task["began"]), len(ends))
        ends[row : row + 1] = [task["ended"]]
        placed.append((task, row))
    firsts = dict(zip(rows, np.cumsum([0, *map(len, rows.values())]).tolist(), strict=False))
    height = sum(map(len, rows.values()))

    figure = Figure(figsize=(10, min(1.1 + 0.3 * height, 12)), layout="constrained")
    axes, boxes, colours, marks = figure.subplots(), [], [], []
    span = max((task["ended"] for task in job.tasks), default=1.0)
    for task, row in placed:
        y, began, ended = firsts[task["worker"]] + row, task["began"], task["ended"]
        boxes.append([(began, y - 0.4), (ended, y - 0.4), (ended, y + 0.4), (began, y + 0.4)])
        colours.append(ALGORITHM_COLOURS.get(task["algorithm"], "black"))
        marks += [(ended, y - 0.4)] * (task["gain"] > 0)
        if ended - began > span / 60 and height <= 30:
            axes.text(
                (began + ended) / 2,
                y,
                task["problem"],
                color="white",
                ha="center",
                va="center",
                size=8,
            )
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.2)
    )
    (dots,) = axes.plot(*np.reshape(marks, (-1, 2)).T, "kv", markersize=3, label="improved")
    handles = [Patch(color=colour, label=name) for name, colour in ALGORITHM_COLOURS.items()]
    figure.legend(handles=[*handles, dots], loc="outside upper center", ncols=5, frameon=False)
    axes.set_yticks(list(firsts.values()), list(firsts))
    axes.set(xlabel="seconds", xlim=(0, span), ylim=(height - 0.4, -0.7))
    return png(figure)


def flow_convergence(directions: Sequence[Entry]) -> Illustration:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    titles = {"changes": "change of speed in ten iterations", "imbalances": "imbalance of mass"}
    for axes, (key, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        for each in directions:
            done, colour = 0, colormaps["hsv"](each["direction"] / 360)
            for attempt in each["attempts"]:
                axes.plot(
                    done + np.array(attempt["iterations"]),
                    np.maximum(attempt[key], 1e-9),
                    color=colour,
                    linewidth=1,
                )
                done += max(attempt["iterations"], default=0)
        axes.set(xlabel="iterations", ylabel=title, yscale="log")
        axes.grid(alpha=0.3)
    figure.colorbar(
        ScalarMappable(Normalize(0, 360), "hsv"),
        ax=axes,
        label="wind from, degrees",
        ticks=range(0, 361, 90),
    )
    explanation = "Each line is one direction. A break is a new attempt, with more damping."
    return Illustration("Convergence", explanation, figure)


def _add_legend(figure: Figure, colours: dict[str, str]) -> None:
    handles = [
        Patch(color=colour, label=name.replace("$", r"\$")) for name, colour in colours.items()
    ]
    figure.legend(handles=handles[:12], loc="outside right upper", frameon=False)
