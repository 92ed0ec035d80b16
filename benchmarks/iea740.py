"""IEA Wind's 740 MW reference plant: our networks for its two layouts, and our own layouts.

    python benchmarks/iea740.py FOLDER --seconds 600

The folder holds the windIO files of github.com/IEAWindTask37/IEA-Wind-740-10-ROWP. Run nothing else
meanwhile. Layouts stay in benchmarks/out/.
"""

import argparse
import time
from pathlib import Path
from typing import Any

import records
import yaml

from windray.problems.kinds import read_yaml_input
from windray.problems.site.input import SiteInput

BEST_NETWORKS = {"Regular": 139.65, "Irregular": 134.81}  # km, by MILP
PUBLISHED = {"Regular": (3_399_867, 139.48), "Irregular": (3_444_076, 134.90)}  # MWh and km


def site_of(data: Path, layout: str = "Regular") -> dict[str, Any]:
    return {
        "system": str(data / f"ROWP_{layout}_System.yaml"),
        "wake": {"model": "jensen", "k": 0.05},
        "min_spacing": "2D",
        "cables": [{"turbines": 7}],
        "depth": 30,
    }


def route(data: Path, layout: str) -> None:
    (path := records.OUT / f"iea740-{layout}.yaml").write_text(
        yaml.safe_dump(site_of(data, layout))
    )
    source = read_yaml_input(path)
    assert isinstance(source, SiteInput)
    assert source.site.collection
    began = time.monotonic()
    network = source.site.collection.network(source.read_any_layout(None))
    print(
        f"{layout}: {network.length / 1000:.2f} km with {network.faults} faults in "
        f"{time.monotonic() - began:.1f} s, "
        f"{network.length / 1000 / BEST_NETWORKS[layout] - 1:+.2%}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="FOLDER")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--grid-seconds", type=float, default=60)
    arguments = parser.parse_args()

    records.OUT.mkdir(exist_ok=True)
    for layout in BEST_NETWORKS:
        route(data := arguments.data.resolve(), layout)
    # Both are given the regular layout, so the published irregular one is no start.
    for rival, pattern, seconds in (
        ("Regular", "grid", arguments.grid_seconds),
        ("Irregular", "free", arguments.seconds),
    ):
        site = site_of(data) | {"objective": "lcoe", "pattern": pattern}
        folder = records.OUT / f"iea740-{pattern}"
        found = records.finish(records.start(site, folder, f"time_limit={seconds}"), folder)
        energy, length = PUBLISHED[rival]
        print(
            f"{pattern}: {found['aep_mwh']:,.0f} MWh ({found['aep_mwh'] / energy - 1:+.2%}) with "
            f"{found['cable_km']:.2f} km ({found['cable_km'] / length - 1:+.2%}), against {rival}",
            flush=True,
        )


if __name__ == "__main__":
    main()
