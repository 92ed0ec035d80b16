"""A site's figures as tables, for `evaluate` and the report."""

from collections import defaultdict
from typing import Any

from windray.problems.input import TextTable
from windray.problems.site.robustness import Turn

_TITLES = ("gross, MWh", "net, MWh", "wake loss", "capacity factor")
_MOST_DIRECTIONS, _SECTOR = 36, 30  # more are shown in sectors of so many degrees


def energy(facts: dict[str, Any]) -> list[TextTable]:
    """By turbine, by direction and in all."""
    rows = [
        (
            each["name"]
            + " (existing)" * (each["existing"] and not each["name"].startswith("existing")),
            f"{each['x']:.1f}",
            f"{each['y']:.1f}",
            *_cells([each]),
        )
        for each in facts["turbines"]
    ]
    by_turbine = TextTable(("turbine", "x", "y", *_TITLES), rows)
    sectors, grouped = defaultdict(list), len(facts["directions"]) > _MOST_DIRECTIONS
    for each in facts["directions"]:
        middle = (each["direction"] + _SECTOR / 2) // _SECTOR * _SECTOR % 360
        sectors[middle if grouped else each["direction"]].append(each)
    width = f" \N{PLUS-MINUS SIGN} {_SECTOR // 2}" * grouped
    rows = [
        (f"{key:g}{width}\N{DEGREE SIGN}", *_cells(each)) for key, each in sorted(sectors.items())
    ]
    by_direction = TextTable(("wind from", *_TITLES), rows)
    in_all = TextTable(
        (facts["wake"], *_TITLES), [(f"all {len(facts['turbines'])} turbines", *_cells([facts]))]
    )
    return [by_turbine, by_direction, in_all]


def turned_roses(turns: list[Turn]) -> TextTable:
    rows = [
        (
            f"{turn.degrees:+.1f}\N{DEGREE SIGN}" if turn.degrees else "none",
            f"{turn.energy:,.1f}",
            f"{turn.gain:+.2%}",
            "\N{EN DASH}" if turn.surviving is None else f"{turn.surviving:.0%}",
        )
        for turn in turns
    ]
    return TextTable(
        ("turn", "net energy, MWh", "gain", "share of the gain that survives"),
        rows,
        "If the rose is turned",
        "The gain is over the input's own layout if it has one, and otherwise over as many "
        "turbines spread out with no regard to the wind. A gain that a small turn destroys came "
        "from hiding between the model's directions.",
    )


def _cells(parts: list[dict[str, Any]]) -> tuple[str, ...]:
    gross, net, factor = (
        sum(each[key] for each in parts) for key in ("gross_mwh", "aep_mwh", "capacity_factor")
    )
    return f"{gross:,.1f}", f"{net:,.1f}", f"{1 - net / gross if gross else 0:.2%}", f"{factor:.2%}"
