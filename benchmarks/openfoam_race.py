"""Askervein beside OpenFOAM's simpleFoam, and how time and memory grow with the cells.

    python benchmarks/openfoam_race.py DATA

It needs Debian's package `openfoam`. simpleFoam gets a mesh of windray's making, and k-epsilon with
SIMPLEC and linear upwind. Only its solver's CPU time counts. Run nothing else meanwhile.
"""

import argparse
import os
import re
import resource
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import terrain_cases as cases

from windray.core.arrays import Floats
from windray.flow.terrain.field import WindField
from windray.flow.terrain.mesh import axes_of, centres

_FOAM_CELLS, _ITERATIONS = 90_000, 50
_FACES = {
    "inlet": "0 4 7 3",
    "outlet": "1 2 6 5",
    "ground": "0 3 2 1",
    "top": "4 5 6 7",
    "sides": "0 1 5 4) (3 7 6 2",
}
_SETTINGS = {
    "system/controlDict": f"""application simpleFoam; libs ("libatmosphericModels.so");
        startFrom startTime; startTime 0; stopAt endTime; endTime {_ITERATIONS}; deltaT 1;
        writeControl timeStep; writeInterval {_ITERATIONS}; writeFormat ascii;""",
    "system/fvSchemes": """ddtSchemes {default steadyState;} gradSchemes {default Gauss linear;}
        divSchemes {default bounded Gauss upwind; div(phi,U) bounded Gauss linearUpwind grad(U);
        div((nuEff*dev2(T(grad(U))))) Gauss linear;}
        laplacianSchemes {default Gauss linear limited 0.5;}
        interpolationSchemes {default linear;} snGradSchemes {default limited 0.5;}""",
    "system/fvSolution": """solvers {
        p {solver GAMG; smoother GaussSeidel; tolerance 1e-7; relTol 0.1;}
        "(U|k|epsilon)" {solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0.1;}}
        SIMPLE {consistent yes;} relaxationFactors {equations {U 0.9; k 0.8; epsilon 0.8;}}""",
    "constant/transportProperties": "transportModel Newtonian; nu 1.5e-5;",
    "constant/turbulenceProperties": """simulationType RAS;
        RAS {RASModel kEpsilon; turbulence on; kEpsilonCoeffs {sigmaEps 1.11;}}""",
}


def write(path: Path, kind: str, body: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"FoamFile {{version 2.0; format ascii; class {kind}; object {path.name};}}\n{body}\n"
    )


def listed(values: Floats) -> str:
    items = [
        f"({' '.join(map(str, each))})" if values.ndim > 1 else str(each)
        for each in values.tolist()
    ]
    return f"{len(items)}\n(\n" + "\n".join(items) + "\n)"


def foam(tool: str, folder: Path) -> float:
    """Returns its CPU seconds."""
    before = os.times().children_user
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | dict(os.environ)
    done = subprocess.run(
        [tool, "-case", folder], env=environment, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise SystemExit(done.stdout[-1500:] + done.stderr[:1500])
    return os.times().children_user - before


def by_simple_foam(field: WindField, folder: Path) -> tuple[WindField, float]:
    mesh, (nx, nz, ny) = field.mesh, field.mesh.shape
    for name, body in _SETTINGS.items():
        write(folder / name, "dictionary", body)
    kinds = {"ground": "wall"}
    patches = " ".join(
        f"{n} {{type {kinds.get(n, 'patch')}; faces (({f}));}}" for n, f in _FACES.items()
    )
    cube = "(0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1)"
    block = f"hex (0 1 2 3 4 5 6 7) ({nx} {ny} {nz}) simpleGrading (1 1 1)"
    write(
        folder / "system/blockMeshDict",
        "dictionary",
        f"vertices ({cube}); blocks ({block}); boundary ({patches});",
    )
    foam("blockMesh", folder)
    shares, ys, xs = np.meshgrid(mesh.shares, mesh.ys, mesh.xs, indexing="ij")
    ground = field.ground(mesh.origin + np.column_stack([xs.ravel(), ys.ravel()]) @ axes_of(210))
    corners = np.column_stack(
        [xs.ravel(), ys.ravel(), ground + shares.ravel() * (mesh.top - ground)]
    )
    write(folder / "constant/polyMesh/points", "vectorField", listed(corners))

    heights = np.append(centres(mesh.shares), 1) * (mesh.top - mesh.ground[0, 0])
    profiles = {
        "U": (
            "0 1 -1",
            field.inflow(heights)[:, None] * [1.0, 0, 0],
            "fixedValue; value uniform (0 0 0)",
        ),
        "k": ("0 2 -2", np.full(nz + 1, 1 / 0.3), "kqRWallFunction; value uniform 3"),
        "epsilon": (
            "0 2 -3",
            1 / (0.4 * (heights + 0.03)),
            "epsilonWallFunction; kappa 0.4; value uniform 1",
        ),
        "nut": (
            "0 2 -1",
            0.4 * heights,
            "nutkAtmRoughWallFunction; kappa 0.4; z0 uniform 0.03; value uniform 0",
        ),
        "p": ("0 2 -2", np.zeros(nz + 1), "zeroGradient"),
    }
    for name, (units, profile, wall) in profiles.items():
        rank = "vector" if profile.ndim > 1 else "scalar"

        def spread(layers: Floats, each: int, rank: str = rank) -> str:
            return f"nonuniform List<{rank}> {listed(np.repeat(layers, each, axis=0))}"

        fixed = f"type {'calculated' if name == 'nut' else 'fixedValue'}; value"
        ends = {
            "inlet": f"{fixed} {spread(profile[:-1], ny)}",
            "top": f"{fixed} {spread(profile[-1:], nx * ny)}",
            "outlet": "type zeroGradient",
        }
        if name == "p":
            ends = {
                "inlet": "type zeroGradient",
                "top": "type zeroGradient",
                "outlet": f"{fixed} uniform 0",
            }
        boundary = " ".join(
            f"{key} {{{each};}}"
            for key, each in (ends | {"ground": f"type {wall}", "sides": "type slip"}).items()
        )
        body = (
            f"dimensions [{units} 0 0 0 0]; internalField {spread(profile[:-1], nx * ny)}; "
            f"boundaryField {{{boundary}}}"
        )
        write(folder / "0" / name, f"vol{rank.title()}Field", body)
    seconds = foam("simpleFoam", folder)
    found = re.findall(r"\((\S+) (\S+) (\S+)\)", (folder / str(_ITERATIONS) / "U").read_text())[
        : mesh.cells
    ]
    fields = np.ones((4, nx, nz, ny), np.float16)
    fields[:3] = np.array(found, float).reshape(nz, ny, nx, 3).transpose(3, 2, 0, 1)
    return replace(field, flow=field.flow._replace(fields=fields)), seconds


def error_of(field: WindField, masts: cases.Masts) -> float:
    speed_ups = (
        field.at(masts.points, masts.heights).speed / field.at(cases.ASKERVEIN_MAST[None], 10).speed
        - 1
    )
    return float(np.sqrt(np.mean((speed_ups - masts.speed_ups) ** 2)))


def solved(data: Path, cells: int | None) -> tuple[WindField, cases.Masts, int]:
    """Afresh, in a process of its own; the last is the growth of its peak memory, in bytes."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["WINDRAY_CACHE"], before = (
            cache,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        )
        study, masts = cases.askervein(data, cells)
    return (
        study.fields[0],
        masts,
        1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    data = parser.parse_args().data.resolve()

    for cells in (_FOAM_CELLS, 200_000, None, 1_000_000):
        with ProcessPoolExecutor(1) as pool:
            field, masts, memory = pool.submit(solved, data, cells).result()
        count = field.mesh.cells
        print(
            f"windray, {count:,} cells: rms error {error_of(field, masts):.3f} in "
            f"{field.flow.seconds:.1f} CPU s "
            f"and {field.flow.iterations} iterations, with {memory / count:.0f} bytes a cell",
            flush=True,
        )
        if cells == _FOAM_CELLS:
            with tempfile.TemporaryDirectory() as folder:
                theirs, seconds = by_simple_foam(field, Path(folder))
            print(
                f"simpleFoam, the same mesh: rms error {error_of(theirs, masts):.3f} in "
                f"{seconds:.1f} CPU s",
                flush=True,
            )


if __name__ == "__main__":
    main()
