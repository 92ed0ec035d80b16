"""Commands for the inputs in YAML: `evaluate` and `qubo`."""

import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from windray.cli.terminal import print_table, say
from windray.errors import InputError
from windray.inputs import is_yaml
from windray.inputs.lattice import LatticeStudy
from windray.inputs.studies import read_study
from windray.inputs.study import RESULT_VERSION
from windray.lattice.qubo import MAX_CELLS, format_qubo
from windray.text import write_atomically

_TITLES = ("gross, MWh", "net, MWh", "wake loss", "capacity factor")
_MOST_DIRECTIONS, _SECTOR = 36, 30  # more are shown in sectors of so many degrees


def evaluate(source: Path, layout: Path | None, *, as_json: bool) -> int:
    if not is_yaml(source):
        raise InputError(f"{source}: evaluate takes a YAML file; a contest file goes with verify")
    study = read_study(source)
    facts = study.evaluate(study.read_any_layout(layout))
    for note in (*study.notes, *(f"this layout is not valid: {f}" for f in facts["faults"])):
        say(f"windray: {note}")
    if as_json:
        print(json.dumps({"version": RESULT_VERSION, "kind": study.kind.name} | facts, indent=2))
    elif "turbines" in facts:
        _print_energy(facts)
    else:
        print(" ".join(f"{k}={json.dumps(v)}" for k, v in facts.items() if k != "faults"))
    return 0


def qubo(source: Path, penalty: float, out: Path | None) -> int:
    study = read_study(source) if is_yaml(source) else None
    if not (isinstance(study, LatticeStudy) and study.lattice.objective == "speed"):
        raise InputError(f"{source}: only `kind: lattice` with `objective: speed` is a QUBO")
    if study.lattice.rows * study.lattice.columns > MAX_CELLS:
        raise InputError(f"{source}: a QUBO can have at most {MAX_CELLS:,} cells")
    if not 0 <= penalty < math.inf:
        raise InputError(f"--penalty is {penalty:g}, but must be a number from 0 up")
    text = format_qubo(study.lattice, penalty)
    if out:
        write_atomically(out, text)
    else:
        print(text, end="")
    return 0


def _print_energy(facts: dict[str, Any]) -> None:
    rows = [
        (
            f"{i}{' (existing)' * each['existing']}",
            f"{each['x']:.1f}",
            f"{each['y']:.1f}",
            *_cells([each]),
        )
        for i, each in enumerate(facts["turbines"], 1)
    ]
    print_table(("turbine", "x", "y", *_TITLES), rows)
    sectors, grouped = defaultdict(list), len(facts["directions"]) > _MOST_DIRECTIONS
    for each in facts["directions"]:
        middle = (each["direction"] + _SECTOR / 2) // _SECTOR * _SECTOR % 360
        sectors[middle if grouped else each["direction"]].append(each)
    width = f" \N{PLUS-MINUS SIGN} {_SECTOR // 2}" * grouped
    rows = [
        (f"{key:g}{width}\N{DEGREE SIGN}", *_cells(each)) for key, each in sorted(sectors.items())
    ]
    print_table(("wind from", *_TITLES), rows)
    print_table(
        (facts["wake"], *_TITLES), [(f"all {len(facts['turbines'])} turbines", *_cells([facts]))]
    )


def _cells(parts: list[dict[str, Any]]) -> tuple[str, ...]:
    gross, net, factor = (
        sum(each[key] for each in parts) for key in ("gross_mwh", "aep_mwh", "capacity_factor")
    )
    return f"{gross:,.1f}", f"{net:,.1f}", f"{1 - net / gross if gross else 0:.2%}", f"{factor:.2%}"
