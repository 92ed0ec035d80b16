"""`windray qubo`: writes a lattice as a QUBO."""

import math
from argparse import Namespace

from windray.core.errors import InputError
from windray.formats.text import write_atomically
from windray.problems.kinds import is_yaml, read_yaml_input
from windray.problems.lattice.input import LatticeInput
from windray.problems.lattice.qubo import MAX_CELLS, format_qubo


def run(arguments: Namespace) -> int:
    path, penalty, out = arguments.input, arguments.penalty, arguments.out
    source = read_yaml_input(path) if is_yaml(path) else None
    if not (isinstance(source, LatticeInput) and source.lattice.objective == "speed"):
        raise InputError(f"{path}: only `kind: lattice` with `objective: speed` is a QUBO")
    if source.lattice.rows * source.lattice.columns > MAX_CELLS:
        raise InputError(f"{path}: a QUBO can have at most {MAX_CELLS:,} cells")
    if not 0 <= penalty < math.inf:
        raise InputError(f"--penalty is {penalty:g}, but must be a number from 0 up")
    text = format_qubo(source.lattice, penalty)
    if out:
        write_atomically(out, text)
    else:
        print(text, end="")
    return 0
