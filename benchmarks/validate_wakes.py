"""Each wake model against the power measured along the rows of Horns Rev 1 and Lillgrund.

    python benchmarks/validate_wakes.py DATA --out docs/images

docs/validation.md says what the DATA folder holds, and gives the method.
"""

import argparse
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windray.core.arrays import Floats, Points
from windray.problems.kinds import read_yaml_input
from windray.problems.site.energy import Physics
from windray.problems.site.input import SiteInput
from windray.problems.site.wake import MODELS, Wake

WAKES = [*(Wake(name) for name in MODELS), Wake("jensen", rotor="overlap")]
LILLGRUND_ROWS = {  # lines of layout.csv, and -1 where no turbine stands
    "B": ((207, 222), (14, 13, 12, 11, 10, 9, 8, 7)),
    "D": ((207, 222), (29, 28, 27, -1, 26, 25, 24, 23)),
    "6": ((105, 120), (2, 9, 17, 25, 32, 37, 42, 46)),
    "4": ((105, 120), (4, 11, 19, -1, -1, 39, 44)),
}
_DIRECTIONS = np.arange(360.0)


class Farm(NamedTuple):
    physics: Physics
    layout: Points
    speed: float
    uncertainty: Floats  # of the direction at each turbine, in degrees

    def powers(self, wake: Wake) -> Floats:
        """Indexed [direction, turbine], and smoothed over the uncertain direction."""
        physics = replace(self.physics, wake=wake)
        speeds = physics.waked(self.layout, _DIRECTIONS, np.full((1, 1, 1), self.speed))[0]
        apart = ((_DIRECTIONS[:, None] - _DIRECTIONS + 180) % 360 - 180)[
            ..., None
        ] / self.uncertainty
        weights = np.exp(-(apart**2) / 2) * (np.abs(apart) <= 3)
        return np.asarray((weights * physics.turbine.power(speeds[..., 0])).sum(1) / weights.sum(1))


def read_farm(folder: Path, curve: str, sizes: tuple[int, int], turbulence: float) -> Physics:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "wind.csv").write_text("direction,speed,frequency\n270,8,1\n")
        turbine = {"curve": str(folder / curve), "diameter": sizes[0], "hub_height": sizes[1]}
        site = {"turbine": turbine, "wind": "wind.csv", "turbulence": turbulence}
        (path := Path(scratch, "site.yaml")).write_text(yaml.safe_dump(site))
        source = read_yaml_input(path)
    assert isinstance(source, SiteInput)
    return source.site.physics


def draw_row(axes: Axes, title: str, measured: Floats, modelled: Sequence[Floats]) -> Floats:
    """Returns the errors behind the first turbine, indexed [model, place]."""
    places, known = np.arange(1, len(measured) + 1), ~np.isnan(measured)
    axes.plot(places, measured / measured[0], "ko", label="measured", zorder=3)
    for wake, powers in zip(WAKES, modelled, strict=True):
        width = 2.4 if wake.name == "niayifar" else 1
        axes.plot(places[known], powers[known] / powers[0], linewidth=width, label=str(wake))
    axes.set(title=title, ylim=(0, 1.05), xticks=places)
    axes.grid(alpha=0.3)
    errors = np.array([each / each[0] for each in modelled]) - measured / measured[0]
    return np.asarray(errors[:, known][:, 1:])


def around(powers: Floats, direction: int) -> Floats:
    return np.asarray(powers[direction - 3 : direction + 4].mean(axis=0))


def horns_rev(folder: Path, out: Path) -> Floats:
    layout = np.loadtxt(folder / "layout.csv", delimiter=",", skiprows=1)
    uncertainty = np.hypot(2.1 + 0.00035 * np.hypot(*(layout - layout[6]).T), 2.5)
    farm = Farm(read_farm(folder, "v80.csv", (80, 70), 0.077), layout, 8, uncertainty)
    rows = [around(farm.powers(each), 270).reshape(10, 8)[:, 1:7].mean(axis=1) for each in WAKES]
    axes = (figure := Figure(figsize=(9, 4), layout="constrained")).subplots()
    measured = np.loadtxt(folder / "measured_rows_270.dat")[:, 1]
    errors = draw_row(axes, "Horns Rev 1, six inner lines, 8 m/s from 270°", measured, rows)
    axes.set(xlabel="turbine along the row", ylabel="power over the first turbine's")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(out / "horns-rev-rows.png", dpi=90)
    return np.asarray(np.abs(errors).mean(axis=1))


def lillgrund(folder: Path, out: Path) -> tuple[Floats, Floats]:
    """The mean errors along rows, and the farm's efficiency over all directions."""
    layout = np.loadtxt(folder / "layout.csv", delimiter=",", skiprows=1)
    farm = Farm(read_farm(folder, "swt23.csv", (93, 65), 0.06), layout, 9, np.full(1, 3.3))
    powers, errors = [farm.powers(each) for each in WAKES], []
    figure = Figure(figsize=(11, 8), layout="constrained")
    cells = figure.add_gridspec(3, 4)
    for column, (row, (directions, turbines)) in enumerate(LILLGRUND_ROWS.items()):
        for line, direction in enumerate(directions):
            measured = np.loadtxt(folder / f"Lillgrund_WFdata_wd{direction}_Row{row}.dat")[:, 1]
            modelled = [around(each, direction)[list(turbines)] for each in powers]
            axes = figure.add_subplot(cells[line, column])
            errors.append(draw_row(axes, f"row {row}, from {direction}°", measured, modelled))
            axes.set_ylabel("power over the first turbine's" * (not column))
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    axes, alone = figure.add_subplot(cells[2, :]), farm.physics.turbine.power(np.array(9.0))
    field = np.loadtxt(folder / "Lillgrund_WFdata_WFeff.dat")
    axes.plot(field[:, 0], field[:, 1], "k.", zorder=3)
    for wake, each in zip(WAKES, powers, strict=True):
        axes.plot(
            _DIRECTIONS, each.mean(axis=1) / alone, linewidth=2.4 if wake.name == "niayifar" else 1
        )
    axes.set(
        xlabel="Lillgrund at 9 m/s: wind from, °", ylabel="the farm's efficiency", xlim=(0, 360)
    )
    figure.savefig(out / "lillgrund-rows.png", dpi=85)
    print(f"Lillgrund's measured efficiency is {field[:, 1].mean():.3f}\n")
    return np.abs(np.hstack(errors)).mean(axis=1), np.mean(powers, axis=(1, 2)) / alone


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("out"))
    arguments = parser.parse_args()

    data, out = arguments.data.resolve(), arguments.out
    out.mkdir(parents=True, exist_ok=True)
    columns = horns_rev(data / "hornsrev1", out), *lillgrund(data / "lillgrund", out)
    print("| Model | Horns Rev rows | Lillgrund rows | Lillgrund efficiency |\n|---|---|---|---|")
    for wake, *figures in zip(WAKES, *columns, strict=True):
        print(f"| {wake} | " + " | ".join(f"{each:.3f}" for each in figures) + " |")


if __name__ == "__main__":
    main()
