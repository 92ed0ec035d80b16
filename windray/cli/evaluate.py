"""`windray evaluate`: rates a layout of any input in YAML."""

import json
import textwrap
from argparse import Namespace

from windray.core.errors import InputError
from windray.problems.kinds import is_yaml, read_yaml_input
from windray.runs.terminal import print_table, say, say_how_read


def run(arguments: Namespace) -> int:
    if not is_yaml(path := arguments.input):
        raise InputError(f"{path}: evaluate takes a YAML file; a contest file goes with verify")
    source = read_yaml_input(path)
    baseline = source.read_any_layout(arguments.baseline) if arguments.baseline else None
    facts = source.evaluate(source.read_any_layout(arguments.layout), baseline)
    say_how_read(source)
    for fault in facts["faults"]:
        say(f"windray: this layout is not valid: {fault}")
    if arguments.json:
        print(json.dumps(facts, indent=2))
    elif tables := source.tables(facts):
        for table in tables:
            if table.explanation:
                print(textwrap.fill(f"{table.heading}. {table.explanation}".lstrip(". "), 100))
            print_table(table.titles, table.rows)
    else:
        shown = (key for key in facts if key not in ("version", "kind", "faults"))
        print(" ".join(f"{key}={json.dumps(facts[key])}" for key in shown))
    return 0
