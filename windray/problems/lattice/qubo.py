"""The `speed` problem in dimod's JSON. Cell (column, row) is variable row * columns + column."""

import json

import numpy as np

from windray.core.arrays import Points
from windray.core.errors import InputError, brief, import_extra
from windray.formats.text import Text
from windray.problems.lattice.model import LatticeProblem

MAX_CELLS = 2000  # every pair of cells has a term


def format_qubo(lattice: LatticeProblem, penalty: float) -> str:
    """The energy is penalty * (turbines - count)^2, less the sum of the speeds."""
    rows, columns = np.divmod(np.arange(lattice.rows * lattice.columns), lattice.columns)
    wakes = (columns[:, None] == columns) * lattice.decay ** np.abs(rows[:, None] - rows)
    linear = np.full(len(rows), penalty * (1 - 2 * lattice.count) - 1)
    model = import_extra("dimod", "a QUBO").BinaryQuadraticModel(
        linear, np.triu(wakes + 2 * penalty, 1), penalty * lattice.count**2, "BINARY"
    )
    return json.dumps(model.to_serializable()) + "\n"


def read_sample(text: Text, lattice: LatticeProblem) -> Points:
    """From a list of bits, a mapping of cells to bits, or the lowest of a dimod SampleSet."""
    try:
        sample = json.loads(text.content)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not valid JSON: {error.msg}") from None
    if isinstance(sample, dict) and sample.get("type") == "SampleSet":
        dimod = import_extra("dimod", text.path)
        try:
            sample = dimod.SampleSet.from_serializable(sample).first.sample
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"{text.path}: dimod cannot read this ({brief(error)})") from None
    pairs = (
        sample.items()
        if isinstance(sample, dict)
        else enumerate(sample)
        if isinstance(sample, list)
        else ()
    )
    bits, cells = {str(cell): bit for cell, bit in pairs}, range(lattice.rows * lattice.columns)
    if bits.keys() != set(map(str, cells)) or any(bit not in (-1, 0, 1) for bit in bits.values()):
        raise InputError(f"{text.path}: a sample gives 0 or 1 for each cell from 0 to {cells[-1]}")
    chosen = [divmod(cell, lattice.columns)[::-1] for cell in cells if bits[str(cell)] == 1]
    return np.array(chosen, float).reshape(-1, 2)
