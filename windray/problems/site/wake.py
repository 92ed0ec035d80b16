"""The wake models; their formulas are in kernels/wakes/. Lengths are in rotor diameters.

`slow_down` takes each turbine's place, indexed [direction, turbine], and replaces its free speeds,
indexed [direction, turbine, case], by the waked ones.
"""

from dataclasses import dataclass

from windray.core.arrays import Floats
from windray.core.turbine import Curve
from windray.devices.cpu.modules import wakes


def induction(thrust: Curve | None, speeds: Floats) -> Floats:
    """The deficit right behind the rotor, as a share of the free speed."""
    assert thrust
    values = speeds.flatten()
    wakes().induction(values, *thrust)
    return values.reshape(speeds.shape)


@dataclass(frozen=True)
class Jensen:
    """A top hat, felt at the rotor's centre or by the part of the rotor that it overlaps."""

    k: float = 0.04
    rotor: str = "centre"

    def slow_down(self, along: Floats, aside: Floats, speeds: Floats, thrust: Curve | None) -> None:
        assert thrust
        wakes().jensen(along, aside, speeds, self.k, self.rotor == "overlap", *thrust)

    def __str__(self) -> str:
        return f"Jensen, k = {self.k:g}, rotor {self.rotor}"


@dataclass(frozen=True)
class Iea37:
    """The simplified Gaussian wake of IEA Wind Task 37. Its thrust coefficient is always 8/9."""

    k: float = 0.0324555

    def slow_down(self, along: Floats, aside: Floats, speeds: Floats, thrust: Curve | None) -> None:
        wakes().iea37(along, aside, speeds, self.k)

    def __str__(self) -> str:
        return f"IEA37 Gaussian, k = {self.k:g}"
