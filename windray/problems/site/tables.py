"""A site's figures as tables, for `evaluate` and the report."""

from collections import defaultdict
from typing import Any

from windray.formats.wording import counted
from windray.problems.input import TextTable
from windray.problems.site.robustness import Turn

_TITLES = ("gross, MWh", "net, MWh", "wake loss", "capacity factor")
_COSTS = (  # each one's key, title, scale and decimals
    ("lcoe", "cost of energy, per MWh", 1, 3),
    ("profit", "profit, millions a year", 1e6, 2),
    ("capex", "capital, millions", 1e6, 2),
    ("turbine_cost", "of that, turbines", 1e6, 2),
    ("foundation_cost", "foundations", 1e6, 2),
    ("cable_cost", "array cables", 1e6, 2),
    ("other_cost", "all else", 1e6, 2),
    ("opex", "operation, millions a year", 1e6, 2),
    ("cable_km", "array cables, km", 1, 2),
    ("feeders", "feeders", 1, 0),
    ("mean_depth", "mean depth, m", 1, 1),
)
_MOST_DIRECTIONS, _SECTOR = 36, 30  # more are shown in sectors of so many degrees


def for_evaluate(facts: dict[str, Any]) -> list[TextTable]:
    """By turbine, by direction, in all, by neighbour and by wake model."""
    rows = [
        (
            each["name"]
            + " (existing)" * (each["existing"] and not each["name"].startswith("existing")),
            f"{each['x']:.1f}",
            f"{each['y']:.1f}",
            *_cells([each]),
            f"{each['turbulence']:.1%}",
            f"{each['worst_turbulence']:.1%}",
        )
        for each in facts["turbines"]
    ]
    by_turbine = TextTable(("turbine", "x", "y", *_TITLES, "turbulence", "at worst"), rows)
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
    found = [by_turbine, by_direction, in_all]
    if "lcoe" in facts:
        found.append(costs(facts))
    if "pattern" in facts:
        found[-1] = found[-1]._replace(
            explanation=f"{found[-1].explanation} {described(facts['pattern'])}".strip()
        )
    if facts["neighbours"]:
        found.append(neighbours(facts["neighbours"]))
    if facts["models"]:
        found.append(models(facts["models"], facts["baseline"]))
    return found


def costs(facts: dict[str, Any]) -> TextTable:
    rows = [
        (title, f"{facts[key] / scale:,.{decimals}f}")
        for key, title, scale, decimals in _COSTS
        if key in facts
    ]
    explanation = (
        "These are for the new turbines, in the currency of the site's costs; the defaults are US "
        "dollars of 2022."
    )
    return TextTable(("figure", "value"), rows, "Costs", explanation)


def described(pattern: dict[str, Any]) -> str:
    lines = " and ".join(
        f"at {bearing:.1f}\N{DEGREE SIGN}, {gap:,.0f} m apart"
        for bearing, gap in zip(pattern["bearings"], pattern["gaps"], strict=True)
    )
    spacings = " and ".join(f"{each:,.0f} m" for each in pattern["spacings"])
    along = f", with nodes every {spacings}" * bool(spacings)
    edge = f" On the edge, {pattern['on_edge']} stand free." * bool(pattern["on_edge"])
    return f"The turbines stand in lines {lines}{along}.{edge}"


def pattern_cost(facts: dict[str, Any], free: dict[str, Any]) -> TextTable:
    compared = (
        ("aep_mwh", "net energy, MWh", 1, 1),
        *(each for each in _COSTS if each[0] in ("lcoe", "profit", "cable_km")),
    )
    rows = [
        (
            title,
            *(f"{each[key] / scale:,.{decimals}f}" for each in (facts, free)),
            f"{(facts[key] - free[key]) / abs(free[key] or 1):+.2%}",
        )
        for key, title, scale, decimals in compared
        if key in facts
    ]
    return TextTable(
        ("figure", "in the pattern", "free", "difference"),
        rows,
        "What the pattern costs",
        f"{described(facts['pattern'])} The free layout comes from a search of a few seconds, so "
        "the pattern costs at least this much.",
    )


def neighbours(farms: list[dict[str, Any]]) -> TextTable:
    rows = [
        (
            f"{each['name']} ({counted(each['count'], 'turbine')})",
            *_cells([each]),
            *(f"{each[key]:,.1f}" for key in ("lost_to_site_mwh", "taken_from_site_mwh")),
        )
        for each in farms
    ]
    return TextTable(
        ("neighbour", *_TITLES, "lost to the site, MWh", "taken from the site, MWh"),
        rows,
        "Neighbours",
        "Their energy is no part of the site's. What they lose is to the new turbines alone.",
    )


def models(results: list[dict[str, Any]], baseline: str | None) -> TextTable:
    rows = [
        (
            each["wake"],
            *(f"{each[key]:,.1f}" for key in ("aep_mwh", "unseen_aep_mwh")),
            *(f"{each[key]:+.2%}" for key in ("gain", "unseen_gain") if each[key] is not None),
        )
        for each in results
    ]
    titles = "wake model", "net, MWh", "on unseen directions", "gain", "on unseen directions"
    gains = f"Gains are over {baseline}. " if baseline else "With no baseline there are no gains. "
    return TextTable(
        titles[: len(rows[0])],
        rows,
        "Under every wake model",
        f"{gains}The site's own model comes first. Unseen directions lie between those of the "
        "search. Niayifar's model fits measurements best.",
    )


def turned_roses(turns: list[Turn], baseline: str) -> TextTable:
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
        f"The gain is over {baseline}. A gain that a small turn destroys came from hiding between "
        "the model's directions.",
    )


def _cells(parts: list[dict[str, Any]]) -> tuple[str, ...]:
    gross, net, factor = (
        sum(each[key] for each in parts) for key in ("gross_mwh", "aep_mwh", "capacity_factor")
    )
    return f"{gross:,.1f}", f"{net:,.1f}", f"{1 - net / gross if gross else 0:.2%}", f"{factor:.2%}"
