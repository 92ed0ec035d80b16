"""Solves the five IEA Wind Task 37 cases from nothing, against the best published layouts.

    python benchmarks/records.py IEA37_FOLDER --seconds 120

The folder holds the YAML files of github.com/byuflowlab/iea37-wflo-casestudies. Run nothing else
meanwhile. Layouts stay in benchmarks/out/.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

OUT = Path(__file__).resolve().with_name("out")
# MWh; docs/benchmarks.md names their sources.
PUBLISHED = {
    "case1-16": 424_131.950,
    "case1-36": 882_382.775,
    "case1-64": 1_543_800.466,
    "case3-25": 977_444.037,
    "case4-81": 2_913_220.604,
}
_RADII = {16: 1300, 36: 2000, 64: 3000}


def site_of(case: str, data: Path) -> dict[str, Any]:
    number, count = int(case[4]), int(case[6:])
    circle = number == 1
    return {
        "turbine": str(data / ("iea37-335mw.yaml" if circle else "iea37-10mw.yaml")),
        "wind": str(data / f"iea37-windrose{'' if circle else f'-cs{number}'}.yaml"),
        "wake": {"model": "iea37"},
        "boundary": {"centre": [0, 0], "radius": _RADII[count]}
        if circle
        else str(data / f"iea37-boundary-cs{number}.yaml"),
        "count": count,
        "min_spacing": "2D",
    }


def start(document: dict[str, Any], folder: Path, *settings: str) -> "subprocess.Popen[bytes]":
    """Runs windray on a YAML input, which it writes into the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "input.yaml").write_text(yaml.safe_dump(document))
    command = [sys.executable, "-m", "windray", "solve", "input.yaml", *settings]
    with (folder / "log.txt").open("w") as log:
        return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)


def finish(process: "subprocess.Popen[bytes]", folder: Path) -> dict[str, Any]:
    if process.wait():
        sys.exit((folder / "log.txt").read_text())
    return dict(json.loads((folder / "result.json").read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="IEA37_FOLDER")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--cases", nargs="+", choices=PUBLISHED, default=list(PUBLISHED))
    parser.add_argument("--settings", nargs="+", default=[], metavar="key=value")
    parser.add_argument("--together", action="store_true", help="let the cases share the cores")
    arguments = parser.parse_args()

    settings = (f"time_limit={arguments.seconds}", *arguments.settings)
    for cases in [arguments.cases] if arguments.together else [[c] for c in arguments.cases]:
        folders = {case: OUT / f"{case}-{arguments.seconds:g}s" for case in cases}
        running = {
            c: start(site_of(c, arguments.data.resolve()), folders[c], *settings) for c in cases
        }
        for case, process in running.items():
            energy = finish(process, folders[case])["aep_mwh"]
            print(
                f"{case}: {energy:,.3f} MWh, {energy / PUBLISHED[case]:.3%} of the best published",
                flush=True,
            )


if __name__ == "__main__":
    main()
