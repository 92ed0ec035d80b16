"""The wake models. Each is one file in kernels/wakes/models/, which also says what it needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windray.core.arrays import Floats
from windray.core.turbine import Curve, Turbine
from windray.devices.cpu.modules import wakes


class Model(NamedTuple):
    """See ModelInfo in kernels/wakes/model.hpp."""

    name: str
    title: str
    default_k: float
    uses_thrust: bool
    uses_turbulence: bool


class Rotors(NamedTuple):
    """So many of one type. With no turbine they are points, which feel wakes and have none."""

    number: int
    turbine: Turbine | None
    height: float


MODELS = {each[0]: Model(*each) for each in wakes().models}
_NO_CURVE = Curve(np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Wake:
    name: str = "jensen"
    given_k: float | None = None
    rotor: str = "centre"  # where Jensen's top hat is felt, or else `overlap`
    is_assumed: bool = False  # the input names no model

    @property
    def model(self) -> Model:
        return MODELS[self.name]

    @property
    def k(self) -> float:
        return self.model.default_k if self.given_k is None else self.given_k

    def slow_down(
        self,
        rotors: Sequence[Rotors],
        along: Floats,
        aside: Floats,
        speeds: Floats,
        turbulence: Floats | None,
    ) -> None:
        """Takes each rotor's place, indexed [direction, rotor]. Replaces its free speeds and its
        ambient turbulence, indexed [direction, rotor, case], by the waked ones."""
        kinds = []
        for number, turbine, height in rotors:
            at, thrusts, idle = (turbine and turbine.thrust) or _NO_CURVE
            curve = (np.ascontiguousarray(each, float) for each in (at, thrusts))
            kinds.append((number, turbine.diameter if turbine else 0.0, height, *curve, idle))
        turbulence = np.empty((0, 0, 0)) if turbulence is None else turbulence
        model, overlap = list(MODELS).index(self.name), self.rotor == "overlap"
        wakes().slow_down(model, self.k, overlap, kinds, along, aside, speeds, turbulence)

    def __str__(self) -> str:
        growth = f", k = {self.k:g}" * bool(self.model.default_k)
        return self.model.title + growth + f", rotor {self.rotor}" * (self.name == "jensen")
