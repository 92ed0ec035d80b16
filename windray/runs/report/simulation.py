"""The pictures of a simulation."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from windray.flow.les.fields_file import read_fields
from windray.runs.report.png import png
from windray.runs.simulation_tables import Summary

_MOST_CASES = 6  # that are drawn
_WIDTH, _TALLEST = 10.0, 7.0  # inches, of one panel
_FRAME_MILLISECONDS = 120


class CasePictures(NamedTuple):
    title: str
    fields: bytes  # PNG
    animation: bytes  # WebP


def powers(layout: Summary) -> bytes:
    figure = Figure(figsize=(_WIDTH, 3.4), layout="constrained")
    axes, numbers = figure.subplots(), np.arange(len(layout["power_kw"])) + 1
    size = 7 if len(numbers) <= 30 else 4
    for (name, values), marker in zip(layout["models_kw"].items(), 9 * "s^vD", strict=False):
        axes.plot(numbers, values, marker, markersize=size, fillstyle="none", label=name)
    style = {"color": "black", "markersize": size - 1, "capsize": 3, "label": "simulated"}
    axes.errorbar(numbers, layout["power_kw"], layout["error_kw"], fmt="o", **style)  # type: ignore[arg-type]
    axes.set(xlabel="turbine, in the layout's order", ylabel="power, kW")
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return png(figure)


def cases(summary: Summary, folder: Path) -> list[CasePictures]:
    """Of the weightiest cases whose fields are still there."""
    pictures = []
    for case in sorted(summary["cases"], key=lambda each: -each["weight"])[:_MOST_CASES]:
        if fields := read_fields(folder / case["fields"], case["case"]):
            name = summary["layouts"][case["layout"]]["name"]
            title = f"{name}, in wind from {case['direction']:g}\N{DEGREE SIGN}"
            pictures.append(CasePictures(title, png(flow_fields(fields)), _animation(fields)))
    return pictures


def flow_fields(fields: Mapping[str, Any]) -> Figure:
    height, side = _panel_height(fields, "y"), _panel_height(fields, "z")
    figure = Figure(figsize=(_WIDTH + 1, 3 * height + side + 2), layout="constrained")
    now, mean, gusts, upright = figure.subplots(4, height_ratios=[height] * 3 + [side])
    _draw_speed(now, fields, fields["last_speed"], "speed in the last step")
    _draw_speed(mean, fields, np.hypot(fields["u"], fields["v"]), "mean speed")
    percent = 100 * fields["turbulence"]
    image = _draw(gusts, fields, percent, "turbulence", "y", "magma", (0, max(percent.max(), 1)))
    figure.colorbar(image, label="% of the free speed", pad=0.01, aspect=8 * height)
    _draw_speed(upright, fields, fields["section_u"], "mean speed, through the first turbine", "z")
    upright.set_xlabel("downwind, m")
    return figure


def _animation(fields: Mapping[str, Any]) -> bytes:
    figure = Figure(
        figsize=(_WIDTH + 1, _panel_height(fields, "y") + 0.8), dpi=90, layout="constrained"
    )
    canvas, frames = FigureCanvasAgg(figure), []
    image = _draw_speed(axes := figure.subplots(), fields, fields["frames"][0], "speed")
    for seconds, speeds in zip(fields["time"], fields["frames"], strict=True):
        image.set_data(speeds)
        axes.set_title(f"speed at hub height, {seconds:.0f} s", fontsize=10, loc="left")
        canvas.draw()  # type: ignore[no-untyped-call]
        figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))  # type: ignore[no-untyped-call]
    file = io.BytesIO()
    frames[0].save(
        file,
        "WEBP",
        save_all=True,
        append_images=frames[1:],
        duration=_FRAME_MILLISECONDS,
        method=0,
    )
    return file.getvalue()


def _panel_height(fields: Mapping[str, Any], axis: str) -> float:
    return float(np.clip(0.9 * _WIDTH * len(fields[axis]) / len(fields["x"]), 0.8, _TALLEST))


def _draw_speed(
    axes: Axes, fields: Mapping[str, Any], speeds: Any, title: str, axis: str = "y"
) -> AxesImage:
    limits = 0.4 * fields["speed"], 1.2 * fields["speed"]
    image = _draw(axes, fields, speeds, title, axis, "viridis", limits)
    aspect = 8 * _panel_height(fields, axis)
    axes.figure.colorbar(image, label="m/s", pad=0.01, aspect=aspect, extend="both")
    return image


def _draw(
    axes: Axes,
    fields: Mapping[str, Any],
    values: Any,
    title: str,
    axis: str,
    colours: str,
    limits: tuple[float, float],
) -> AxesImage:
    """Without the end of the box, in which eddies are damped."""
    length, breadth = (fields[each][-1] + fields[each][0] for each in ("x", axis))
    image = axes.imshow(values, colours, origin="lower", extent=(0, length, 0, breadth))
    image.set(clim=limits, interpolation="bilinear")
    radii = fields["turbine_diameter"] / 2
    shown = (axis == "y") | (np.abs(fields["turbine_y"] - fields["section_y"]) < radii)
    middles, radii = fields[f"turbine_{axis}"][shown], radii[shown]
    axes.vlines(fields["turbine_x"][shown], middles - radii, middles + radii, "white", lw=1.5)
    axes.set(xlim=(0, length - fields["sponge"]), ylim=(0, breadth))
    axes.set_ylabel("across, m" if axis == "y" else "height, m")
    axes.set_title(title + " at hub height" * (axis == "y"), fontsize=10, loc="left")
    return image
