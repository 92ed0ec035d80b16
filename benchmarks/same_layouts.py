"""Does a change leave the results alone? Compares this checkout with another one.

    python benchmarks/same_layouts.py ../windray-before

Each solves one input of every kind under a budget of work, on one and on three threads.
"""

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Too many rows for the optimum to be known, so that the search runs to the end of its budget.
LATTICE = "{kind: lattice, rows: 22, columns: 8, count: 60, objective: power}"


def layouts(checkout: Path, source: Path, settings: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as out:
        command = [
            "bash",
            str(checkout / "run.sh"),
            str(source),
            *settings.split(),
            "tracking=none",
        ]
        subprocess.run(command, cwd=out, check=True, capture_output=True)
        files = [*Path(out).glob("layout.csv"), *Path(out).glob("layout_t_p*.txt")]
        return {path.name: path.read_bytes() for path in files}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, metavar="CHECKOUT")
    checkouts, differences = (ROOT, parser.parse_args().other.resolve()), 0
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        contest, lattice = Path(folder, "standard.txt"), Path(folder, "lattice.yaml")
        generate = ["bash", str(ROOT / "run.sh"), "generate", "standard", "--out", str(contest)]
        subprocess.run(generate, check=True)
        lattice.write_text(LATTICE)
        for source in (
            contest,
            ROOT / "examples/site/site.yaml",
            lattice,
            ROOT / "examples/packing.yaml",
        ):
            for settings in ("work=2e8 seed=1 cores=1", "work=2e8 seed=2 cores=3"):
                ours, theirs = pool.map(layouts, checkouts, [source] * 2, [settings] * 2)
                same = bool(ours) and ours == theirs
                differences += not same
                print(
                    f"{source.name} {settings}: {'the same' if same else 'DIFFERENT'}", flush=True
                )
    sys.exit(differences > 0)


if __name__ == "__main__":
    main()
