"""Some layouts in some directions, and what their simulations come to together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from windray.core.arrays import Floats
from windray.flow.les.case import Case
from windray.flow.les.record import Outcome, standard_error

VERSION = 1  # of simulation.json
_UNWAKED = 0.995  # of its free power, which every model must leave a turbine


class Entry(NamedTuple):
    """One layout in one direction."""

    layout: int
    weight: float  # a layout's add up to one
    case: Case
    models: Mapping[str, Floats]  # each one's power of the case's turbines; the site's comes first

    @property
    def fields_name(self) -> str:
        return f"fields-{self.layout + 1}-{self.case.box.direction:g}.nc"


@dataclass(frozen=True)
class Study:
    names: Sequence[str]  # of the layouts
    entries: Sequence[Entry]
    notes: Sequence[str] = ()

    def summary(self, outcomes: Sequence[Outcome]) -> dict[str, Any]:
        """docs/result-formats.md explains every key."""
        first = self.entries[0].case
        layouts, totals = [], []
        for index, name in enumerate(self.names):
            own = [(e, o) for e, o in zip(self.entries, outcomes, strict=True) if e.layout == index]
            blocks = np.sum([e.weight * o.block_powers() for e, o in own], axis=0)
            models = {
                model: np.sum([e.weight * e.models[model] for e, _ in own], axis=0)
                for model in own[0][0].models
            }
            points = own[0][0].case.groups[0].points
            totals.append(blocks[:, : len(points)].sum(axis=1))
            layouts.append(
                {"name": name, "x": points[:, 0].tolist(), "y": points[:, 1].tolist()}
                | _powers(blocks, models, len(points))
            )
        for layout, total in zip(layouts[1:], totals[1:], strict=True):
            layout["difference_kw"] = float(np.mean(total - totals[0]))
            layout["difference_error_kw"] = float(standard_error(total - totals[0]))
        return {
            "version": VERSION,
            "speed": first.wind.speed,
            "rotors": "lines" if first.blades else "discs",
            "cells_per_diameter": round(first.cells_per_diameter, 6),
            "model": next(iter(self.entries[0].models)),
            **{key: layouts[0][key] for key in ("power_kw", "error_kw", "model_kw")},
            "layouts": layouts,
            "cases": [_described(*each) for each in zip(self.entries, outcomes, strict=True)],
        }


def _powers(blocks: Floats, models: Mapping[str, Floats], own: int) -> dict[str, Any]:
    total = blocks[:, :own].sum(axis=1)
    return {
        "power_kw": blocks.mean(axis=0)[:own].tolist(),
        "error_kw": standard_error(blocks)[:own].tolist(),
        "model_kw": next(iter(models.values()))[:own].tolist(),
        "models_kw": {name: powers[:own].tolist() for name, powers in models.items()},
        "total_kw": float(total.mean()),
        "total_error_kw": float(standard_error(total)),
        "neighbours_kw": float(blocks[:, own:].mean(axis=0).sum()),
    }


def _described(entry: Entry, outcome: Outcome) -> dict[str, Any]:
    case, own = entry.case, len(entry.case.groups[0].points)
    powers, (speed, turbulence) = (
        _powers(outcome.block_powers(), entry.models, own),
        outcome.arrived(),
    )
    free = float(case.turbine.power(np.array(case.wind.speed)))
    unwaked = np.min(list(entry.models.values()), axis=0)[:own] >= _UNWAKED * free
    reference = float(np.mean(powers["power_kw"], where=unwaked)) if unwaked.any() else 0.0
    return {
        "layout": entry.layout,
        "direction": case.box.direction,
        "weight": entry.weight,
        **powers,
        "thrust_kn": outcome.thrusts()[:own].tolist(),
        "free_kw": free,
        "unwaked_kw": reference or None,
        "efficiency": powers["total_kw"] / (own * reference) if reference else None,
        "turbulence": case.wind.turbulence,
        "roughness": case.wind.roughness,
        "arrived_speed": speed,
        "arrived_turbulence": turbulence,
        "cells": case.box.cells,
        "steps": case.steps,
        "seconds": outcome.record.seconds,
        "device": outcome.record.device,
        "fields": entry.fields_name,
        "case": case.digest(),
    }
