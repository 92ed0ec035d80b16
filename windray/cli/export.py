"""`windray export`: writes a formal contest submission."""

from argparse import Namespace

from windray.cli.config import Composer
from windray.formats.text import write_atomically
from windray.problems.contest.export import submission
from windray.runs.folder import claim


def run(arguments: Namespace) -> int:
    files = submission(arguments.team, Composer(arguments.config_dir).settings(arguments.settings))
    with claim(arguments.out) as folder:
        for name, text in files.items():
            write_atomically(folder / name, text)
            if name.endswith(".sh"):
                (folder / name).chmod(0o755)
            print(folder / name)
    return 0
