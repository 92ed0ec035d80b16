"""The kinds of input, and how each one's results are named wherever they are shown."""

from typing import NamedTuple

from windray.contest.layout_file import layout_name

LAYOUT_CSV = "layout.csv"


class Kind(NamedTuple):
    name: str
    title: str  # of what is maximised
    unit: str
    decimals: int
    total_metric: str  # its name in MLflow, and that of gains in it
    gain_metric: str

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title

    def number(self, value: float) -> str:
        return f"{value:,.{self.decimals}f}"

    def total(self, value: float) -> str:
        number = self.number(value)
        return f"{number} {self.unit} in all" if self.unit else f"{self.title} {number}"

    def layout_name(self, index: int) -> str:
        return layout_name(index) if self is CONTEST else LAYOUT_CSV


CONTEST = Kind("contest", "power", "kW", 1, "total_power_kW", "gain_kW")
SITE = Kind("site", "net energy", "MWh", 1, "aep_mwh", "gain_mwh")
LATTICE = Kind("lattice", "objective", "", 6, "objective", "gain")
PACKING = Kind("packing", "fit", "", 4, "fit", "gain")
KINDS = {kind.name: kind for kind in (CONTEST, SITE, LATTICE, PACKING)}
