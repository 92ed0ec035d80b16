"""The figures of simulation.json, for a terminal, a report and MLflow."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from windray.problems.input import TextTable

Summary: TypeAlias = Mapping[str, Any]

_PLUS_MINUS = " \N{PLUS-MINUS SIGN} "


def figures(summary: Summary) -> dict[str, float]:
    """Of the first layout, and each other's difference from it."""
    first, *others = summary["layouts"]
    found = {
        "power_kw": first["total_kw"],
        "error_kw": first["total_error_kw"],
        "model_kw": sum(first["model_kw"]),
    }
    for number, layout in enumerate(others, 2):
        found |= {
            f"{key}/{number}": layout[key] for key in ("difference_kw", "difference_error_kw")
        }
    return found


def tables(summary: Summary) -> list[TextTable]:
    return [_layouts(summary), _cases(summary)]


def turbines(layout: Summary) -> TextTable:
    columns = layout["power_kw"], layout["error_kw"], *layout["models_kw"].values()
    rows = [
        (str(number), _with_error(power, error), *(f"{each:,.0f}" for each in models))
        for number, (power, error, *models) in enumerate(zip(*columns, strict=True), 1)
    ]
    return TextTable(("turbine", "simulated, kW", *layout["models_kw"]), rows, layout["name"])


def _layouts(summary: Summary) -> TextTable:
    first, *others = layouts = summary["layouts"]
    bases = [sum(each) for each in first["models_kw"].values()]
    rows = [
        [each["name"], _with_error(each["total_kw"], each["total_error_kw"])]
        + [f"{sum(powers):,.0f}" for powers in each["models_kw"].values()]
        for each in layouts
    ]
    for each in others if first["total_kw"] > 0 and all(bases) else ():
        gain, error = (
            100 * each[k] / first["total_kw"] for k in ("difference_kw", "difference_error_kw")
        )
        gains = (sum(a) / b - 1 for a, b in zip(each["models_kw"].values(), bases, strict=True))
        rows.append(
            [f"gain of {each['name']}", f"{gain:+.2f}{_PLUS_MINUS}{error:.2f}%"]
            + [f"{share:+.2%}" for share in gains]
        )
    return TextTable(
        ("layout", "simulated, kW", *first["models_kw"]),
        rows,
        "Power of the farm",
        "The simulated power comes with its standard error, and each wake model is given the same "
        "wind." + " A gain is over the first layout, in the same gusts." * bool(others),
    )


def _cases(summary: Summary) -> TextTable:
    def shown(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    rows = [
        (
            summary["layouts"][each["layout"]]["name"],
            f"{each['direction']:g}\N{DEGREE SIGN}",
            f"{each['weight']:.3f}",
            f"{each['arrived_speed']:.2f} of {summary['speed']:g}",
            f"{each['arrived_turbulence']:.3f} of {each['turbulence']:.3g}",
            f"{shown(each['unwaked_kw'], ',.0f')} of {each['free_kw']:,.0f}",
            shown(each["efficiency"], ".3f"),
        )
        for each in summary["cases"]
    ]
    return TextTable(
        ("layout", "wind from", "weight", "speed, m/s", "turbulence", "unwaked, kW", "efficiency"),
        rows,
        "The cases",
        "The speed and turbulence are those that arrived a diameter before the first rotor, of "
        "those asked for. The mean power of the turbines that no wake reaches stands beside their "
        "curve's. The efficiency is the farm's power over that of as many such turbines.",
    )


def _with_error(value: float, error: float) -> str:
    return f"{value:,.0f}{_PLUS_MINUS}{error:,.0f}"
