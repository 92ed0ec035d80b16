"""Large-eddy simulation against published simulations and measurements.

    python benchmarks/validate_les.py DATA --out docs/images

docs/validation.md says what the DATA folder holds. All of it takes one to two hours on two cores;
finished cases come from the cache.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import les_cases as cases
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windray.core.arrays import Floats
from windray.runs.report.png import png


def vortex(data: Path, axes: Axes) -> None:
    times, energies, rates = np.loadtxt(data / "taylor_green/spectral_Re1600_512.gdiag").T[:3]
    axes.plot(times, rates, "k", label="spectral, 512³")
    for cells in (64, 128):
        own_times, own = cases.taylor_green(cells)
        error = np.abs(own - np.interp(own_times, times, energies)).max() / energies[0]
        dissipation = -np.gradient(own, own_times)
        print(
            f"Taylor-Green at {cells}³: energy within {error:.1%} of its start; peak dissipation "
            f"{dissipation.max() / rates.max() - 1:+.1%}, "
            f"at t = {own_times[dissipation.argmax()]:.1f}"
        )
        axes.plot(own_times, dissipation, label=f"windray, {cells}³")
    axes.set(title="Taylor-Green vortex", xlabel="time", ylabel="dissipation", xlim=(0, 12))


def rotors(data: Path, axes: Axes) -> None:
    errors = {}
    for cells in (8, 12):
        summary = cases.lone_disc(data, cells).summary
        errors[f"disc's\npower\nat D/{cells}"] = summary["power_kw"][0] / summary["free_kw"] - 1
    thrust, power = cases.nrel_lines(data)
    errors |= {"lines'\nCt\nat D/32": thrust / 0.789 - 1, "lines'\nCp\nat D/32": power / 0.49 - 1}
    print(*(f"{' '.join(name.split())}: {each:+.1%}" for name, each in errors.items()), sep="\n")
    axes.bar(list(errors), [100 * each for each in errors.values()], 0.5)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(title="One rotor in uniform wind", ylabel="over the curve or BEM, %", ylim=(-10, 10))


def empty(data: Path, axes: Axes) -> None:
    outcome = cases.empty_box().outcome
    case, fields = outcome.case, outcome.at_hub_height()[..., : -int(outcome.case.box.sponge)]
    speeds = fields[0].mean(axis=0) / case.wind.speed
    intensities = np.sqrt((fields[3] ** 2).mean(axis=0)) / case.wind.turbulence
    print(
        f"Empty box: {intensities[int(case.box.first_rotor)]:.3f} of the turbulence arrives, and "
        f"{intensities[-1]:.2f} is left at the end; "
        f"the speed is {speeds.min():.3f} to {speeds.max():.3f}"
    )
    for values, label in ((speeds, "speed"), (intensities, "turbulence")):
        axes.plot(
            (np.arange(len(values)) - case.box.first_rotor) / case.cells_per_diameter,
            values,
            label=label,
        )
    axes.grid(alpha=0.3)
    axes.set(title="An empty box, at hub height", ylabel="over that asked for")
    axes.set_xlabel("diameters behind the first rotor's place")


def wakes(data: Path, axes: Axes) -> None:
    for place, arc in enumerate(arcs := cases.single_wakes(data)):
        errors, aside = arc.simulated - arc.published, arc.distance * np.sin(np.radians(arc.angles))
        print(
            f"{arc.case} at {arc.distance:g}D: rms error {_rms(errors):.3f}, and "
            f"{_rms(errors[np.abs(aside) < 1]):.3f} within a diameter of the axis"
        )
        near, first = np.abs(aside) < 1.8, place == 0
        across = place + aside[near] / 4
        axes.plot(across, arc.published[near], "k", lw=1, label="published LES" * first)
        axes.plot(across, arc.simulated[near], "C0", label="windray" * first)
    names = [f"{e.case.replace('-', ' ').replace('_', ' ')}, {e.distance:g}D" for e in arcs]
    axes.set_xticks(range(len(arcs)), [each.replace(" ", "\n") for each in names], fontsize=8)
    axes.set(title="Single wakes, each 3.6 diameters across", ylabel="speed over the free speed")


def row(data: Path, axes: Axes) -> None:
    published = np.loadtxt(data / "hornsrev1/les_power_by_row_270.txt", delimiter=",")[:, 1]
    _draw_row(
        axes, "A row of Horns Rev at 270°", cases.horns_rev_row(data), published, "published LES"
    )


def wieringermeer(data: Path, axes: Axes) -> None:
    measured = np.loadtxt(data / "wieringermeer_row/Wieringermeer_WFdata_wd275_Row.dat")[:, 1]
    _draw_row(axes, "Wieringermeer at 275°", cases.wieringermeer(data), measured, "measured")


def farm(data: Path, axes: Axes) -> None:
    directions, published = np.loadtxt(data / "hornsrev1/Hornsrev1_LES_WFeff.dat").T[:2]
    axes.plot(directions, published, "k.-", lw=1, label="published LES")
    found = {}
    for direction in (270, 280):
        summary = cases.horns_rev(data, direction).summary
        found[direction] = summary["efficiency"]
        print(
            f"Horns Rev at {direction}°: efficiency {found[direction]:.3f}, against "
            f"{np.interp(direction, directions, published):.3f}; "
            f"{summary['cells']:,} cells in {summary['seconds'] / 60:.1f} min"
        )
    axes.plot(list(found), list(found.values()), "o", label="windray")
    axes.set(
        title="All of Horns Rev", xlabel="wind from, degrees", ylabel="efficiency", xlim=(255, 295)
    )


def _draw_row(axes: Axes, title: str, result: cases.Result, known: Floats, source: str) -> None:
    summary, numbers = result.summary, np.arange(len(known)) + 1
    powers, errors = np.array([summary["power_kw"], summary["error_kw"]]) / summary["power_kw"][0]
    print(
        f"{title}: {powers[1:].round(2)}, mean {powers[1:].mean():.3f} against "
        f"{known[1:].mean():.3f}, largest error {np.abs(powers - known).max():.3f}; "
        f"{summary['seconds'] / 60:.1f} min"
    )
    axes.plot(numbers, known, "k.-", lw=1, label=source)
    axes.errorbar(numbers, powers, errors, fmt="o-", capsize=2, label="windray")
    axes.plot(
        numbers, np.divide(summary["model_kw"], summary["free_kw"]), ":", label="Niayifar's model"
    )
    axes.set(
        title=title,
        xlabel="turbine",
        ylabel="power over the first's",
        ylim=(0, 1.1),
        xticks=numbers,
    )


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


_PANELS: dict[str, Callable[[Path, Axes], None]] = {
    each.__name__: each for each in (vortex, rotors, empty, wakes, row, wieringermeer, farm)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR")
    parser.add_argument("--only", nargs="+", choices=_PANELS, default=list(_PANELS))
    arguments = parser.parse_args()

    figure = Figure(figsize=(12, 10), layout="constrained")
    rows = [["vortex", "rotors", "empty"], ["wakes"] * 3, ["row", "wieringermeer", "farm"]]
    panels = figure.subplot_mosaic(rows)  # type: ignore[arg-type]
    for name in arguments.only:
        _PANELS[name](arguments.data.resolve(), panels[name])
        if panels[name].get_legend_handles_labels()[0]:
            panels[name].legend(frameon=False, fontsize=9)
    (arguments.out / "les-validation.png").write_bytes(png(figure))


if __name__ == "__main__":
    main()
