"""`windray verify`: checks and scores the layout files in a folder."""

from argparse import Namespace

from windray.core.errors import InputError
from windray.problems.kinds import read_input
from windray.runs.folder import layouts_in


def run(arguments: Namespace) -> int:
    source = read_input(arguments.input)
    layouts = layouts_in(arguments.folder, source)
    for index, layout in enumerate(layouts):
        if isinstance(layout, InputError):
            print(f"problem={index:02d} INVALID {layout}")
        else:
            print(source.result_line(index, layout, source.problems[index].power(layout)))
    return int(any(isinstance(layout, InputError) for layout in layouts))
