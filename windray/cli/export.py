"""`windray export`."""

from pathlib import Path

from windray.cli.folder import claim
from windray.contest.export import submission
from windray.settings import Settings
from windray.text import write_atomically


def export(team: str, out: Path, settings: Settings) -> int:
    files = submission(team, settings)
    with claim(out) as folder:
        for name, text in files.items():
            write_atomically(folder / name, text)
            if name.endswith(".sh"):
                (folder / name).chmod(0o755)
            print(folder / name)
    return 0
