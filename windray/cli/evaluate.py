"""`windray evaluate`: rates a layout of any input in YAML."""

import json
from argparse import Namespace

from windray.core.errors import InputError
from windray.problems.kinds import is_yaml, read_yaml_input
from windray.problems.yaml_input import RESULT_VERSION
from windray.runs.terminal import print_table, say, say_how_read


def run(arguments: Namespace) -> int:
    if not is_yaml(path := arguments.input):
        raise InputError(f"{path}: evaluate takes a YAML file; a contest file goes with verify")
    source = read_yaml_input(path)
    facts = source.evaluate(source.read_any_layout(arguments.layout))
    say_how_read(source)
    for fault in facts["faults"]:
        say(f"windray: this layout is not valid: {fault}")
    if arguments.json:
        print(json.dumps({"version": RESULT_VERSION, "kind": source.kind.name} | facts, indent=2))
    elif tables := source.tables(facts):
        for table in tables:
            print_table(table.titles, table.rows)
    else:
        print(" ".join(f"{k}={json.dumps(v)}" for k, v in facts.items() if k != "faults"))
    return 0
