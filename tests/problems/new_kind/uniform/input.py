"""`kind: uniform` as an input."""

import numpy as np

from windray.core.arrays import as_layout
from windray.problems.contest.model import ContestProblem
from windray.problems.input import Kind
from windray.problems.yaml_input import YamlInput


class UniformInput(YamlInput):
    kind = Kind("uniform", "power", "kW", 1, total_metric="power_kW", gain_metric="gain_kW")
    headline = ("objective",)

    def __init__(self, document):
        document.only("kind", "side", "speed", "count")
        wind = np.full([document["side"].integer(1, 1000)] * 2, document["speed"].number(0, 50))
        super().__init__(document, ContestProblem(wind, 4, document["count"].integer(1, 1000)))

    def facts(self, layout, power):
        return {"objective": power, "count": len(layout), "feasible": True}

    def picture(self, index, layout):
        from matplotlib.figure import Figure

        figure = Figure()
        figure.subplots().scatter(*layout.T)
        return figure

    def _points(self, text):
        return as_layout(super()._points(text))  # a grid's layouts are whole numbers
