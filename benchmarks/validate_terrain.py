"""The flow over terrain against measurements, all with the default settings.

    python benchmarks/validate_terrain.py DATA --out docs/images

docs/validation.md says what the DATA folder holds. Solved directions come from the cache, if they
are there.
"""

import argparse
from pathlib import Path

import numpy as np
import terrain_cases as cases
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windray.flow.terrain.mesh import axes_of


def askervein(data: Path, along: Axes, against: Axes) -> None:
    study, masts = cases.askervein(data)
    (field,), way = study.fields, axes_of(223)[0]  # the bearing of the lines of masts
    reference = field.at(cases.ASKERVEIN_MAST[None], 10).speed
    distances = np.linspace(-900, 450, 200)
    line = field.at(cases.ASKERVEIN_TOP + distances[:, None] * way, 10).speed / reference - 1
    ours = field.at(masts.points, masts.heights).speed / reference - 1
    error = np.sqrt(np.mean((ours - masts.speed_ups) ** 2))
    top = (field.at(cases.ASKERVEIN_TOP[None], 10).speed / reference - 1).item()
    print(f"Askervein: rms error {error:.3f}, speed-up at the top {top:.3f}")
    along.plot(distances, line, label="windray")
    along.plot(
        (masts.points[:9] - cases.ASKERVEIN_TOP) @ way, masts.speed_ups[:9], "ko", label="measured"
    )
    along.set(title="Askervein, line A at 10 m", xlabel="m from the top", ylabel="speed-up")
    along.legend(frameon=False)
    against.axline((0, 0), slope=1, color="#999999")
    against.plot(masts.speed_ups, ours, "o")
    against.set(title="Askervein, all 36 masts", xlabel="measured speed-up", ylabel="windray's")


def bolund(data: Path, axes: Axes) -> None:
    study, masts = cases.bolund(data)
    speeds = np.linalg.norm(study.fields[0].components(masts.points, masts.heights)[:3], axis=0)
    logs = np.log(masts.heights / cases.WATER)
    ours = speeds / speeds[0] / (logs / logs[0]) - 1
    for height, own, colour in ((5, slice(1, 8), "C0"), (2, slice(8, 15), "C1")):
        print(f"Bolund at {height} m: mean error {np.abs(ours - masts.speed_ups)[own].mean():.3f}")
        names = [each[:2] for each in masts.names[own]]
        axes.plot(names, masts.speed_ups[own], "o", color=colour, label=f"measured at {height} m")
        axes.plot(
            names, ours[own], "_", color=colour, markersize=22, markeredgewidth=2, label="windray"
        )
    axes.set(title="Bolund, from 270°", ylabel="speed-up", ylim=(-1.25, None))
    axes.legend(frameon=False, ncols=2, fontsize=8, loc="lower center")


def ridge(axes: Axes) -> None:
    (field,) = cases.ridge().fields
    xs, heights = np.meshgrid(np.linspace(-150, 450, 301), np.geomspace(0.3, 90, 50))
    points = np.column_stack([xs.ravel(), np.zeros(xs.size)])
    u = field.components(points, heights.ravel())[0].reshape(xs.shape)
    zs, back = field.ground(points).reshape(xs.shape) + heights, xs[0, u[0] < 0] / 40
    print(
        f"Ridge: the flow separates {back[0]:.2f} heights behind the crest, and reattaches at "
        f"{back[-1]:.2f}"
    )
    axes.contourf(xs / 40, zs / 40, u, 14, cmap="YlGnBu_r")
    axes.contour(xs / 40, zs / 40, u, [0], colors="red")
    axes.plot(6.4, 0, "k^", clip_on=False, label="reattachment in the wind tunnel")
    axes.set(
        title="A cos² ridge; air flows back within the red line",
        xlabel="heights from the crest",
        ylim=(0, 2.2),
    )
    axes.legend(loc="upper right", fontsize=8)


def butte(data: Path) -> None:
    study = cases.butte(data)
    mast = study.given.mast
    back = study.resource.grid.cases(mast.place[None], 1.0, 60.0, None)
    mean = float((back.shares * back.speed_ups[..., None] * back.speeds).sum())
    retried = sum(len(each.flow.attempts) > 1 for each in study.fields)
    print(
        f"Big Southern Butte: {len(study.fields)} directions settled, {retried} of them when "
        "retried; "
        f"the grid gives the mast's mean speed within {mean / mast.climate.mean_speed() - 1:+.3%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("out"))
    arguments = parser.parse_args()

    data, figure = arguments.data.resolve(), Figure(figsize=(11, 7.5), layout="constrained")
    first, second, third, fourth = figure.subplots(2, 2).ravel()
    askervein(data, first, second)
    bolund(data, third)
    ridge(fourth)
    figure.savefig(arguments.out / "terrain-validation.png", dpi=85)
    butte(data)


if __name__ == "__main__":
    main()
