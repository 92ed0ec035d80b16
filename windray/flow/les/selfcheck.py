"""Runs a few steps of a small case on a GPU, and compares them with the CPU's."""

import numpy as np

from windray.core.turbine import Blades, Cubic, Curve, Polar, Turbine
from windray.devices.cuda.runtime import Runtime
from windray.devices.selfcheck import SelfCheckError
from windray.flow.les.box import Box
from windray.flow.les.case import Case, TurbineGroup, Wind
from windray.flow.les.tunnel import Tunnel

_TOLERANCE = 1e-4  # of the wind's speed, and of a load
_RAMPED_SAMPLE = 20


def specimen() -> Case:
    """A line and a disc, in turbulence over rough ground."""
    thrust = Curve(np.array([4.0, 25.0]), np.array([0.8, 0.2]))
    turbine = Turbine("specimen", 80, 70, Cubic(4, 11, 25, 2000), thrust)
    polar = Polar(np.array([-180.0, -10, 10, 180]), np.array([0, -0.5, 1.5, 0]), np.full(4, 0.02))
    sections = np.array([[2.0, 40], [3, 1], [12, 0]])
    blades = Blades(3, sections[0], sections[1], sections[2], (polar, polar), 7, 5, 20, 1)
    groups = tuple(TurbineGroup(np.array([[x, 110.0]]), turbine) for x in (150, 420))
    box = Box(270, (0, 0), 20, 32, 11, 8, 7.5, 6)
    return Case(box, groups, Wind(8, 0.1, 0.03, 0), 100, smagorinsky=0.05, blades=blades)


def check(gpu: Runtime) -> None:
    """Raises `SelfCheckError` if they differ."""
    case, results = specimen(), []
    for tunnel in (Tunnel(case, gpu), Tunnel(case, 1)):
        for sample in (_RAMPED_SAMPLE, _RAMPED_SAMPLE + 1):
            tunnel.advance(sample, 1.0, pairs=2)
        flow, states = tunnel.hub_layers() / case.lattice_speed, tunnel.lattice.read("states")
        results.append((flow, np.append(states["thrust"], states["power"][0])))
    (flow, loads), (true_flow, true_loads) = results
    if not np.allclose(flow, true_flow, 0, _TOLERANCE):
        raise SelfCheckError("the simulated flow differs from the CPU's")
    if not np.allclose(loads, true_loads, 10 * _TOLERANCE, 0):
        raise SelfCheckError("the rotors' loads differ from the CPU's")
