"""Adds the one line to the table, in every process that has this folder on its path."""

from windray.problems.kinds import KINDS

KINDS["uniform"] = "uniform.input:UniformInput"
