"""`windray evaluate`: rates a layout of any input in YAML."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Sequence

from windray.core.errors import InputError
from windray.problems.kinds import is_yaml, read_yaml_input
from windray.runs.terminal import print_table, say, say_how_read


def run(arguments: Namespace) -> int:
    if not is_yaml(path := arguments.input):
        raise InputError(f"{path}: evaluate takes a YAML file; a contest file goes with verify")
    words, layout = arguments.settings, arguments.layout
    if layout and str(layout).startswith("site.") and "=" in str(layout):
        words, layout = [str(layout), *words], None
    source = read_yaml_input(path, _changes(words), with_flow=False)
    if source.needs_flow:
        from windray.flow.runner import Runner

        source.add_flow(Runner(say=say))
    baseline = source.read_any_layout(arguments.baseline) if arguments.baseline else None
    facts = source.evaluate(source.read_any_layout(layout), baseline)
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


def _changes(words: Sequence[str]) -> dict[str, object]:
    if not words:
        return {}
    from windray.cli.config import site_changes  # Hydra is slow to import

    for word in (word for word in words if not site_changes([word])):
        raise InputError(f"{word}: evaluate takes one layout, and no settings but site.KEY=VALUE")
    return site_changes(words)
