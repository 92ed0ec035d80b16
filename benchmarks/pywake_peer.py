"""A plain site, as windray reads it and as PyWake models it. This imports nothing of windray."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.site import UniformWeibullSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

UNSEEN = np.arange(360) + 0.5


class Case(NamedTuple):
    curve: NDArray[np.float64]  # rows of speed, kW and Ct
    diameter: float
    hub_height: float
    rose: NDArray[np.float64]  # rows of direction, frequency, A and k
    turbulence: float
    boundary: NDArray[np.float64]
    turbines: int
    spacing: float

    def site_file(self, folder: Path, model: str = "niayifar") -> dict[str, Any]:
        """Writes the tables that it names."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, header, rows in (
            ("turbine.csv", "speed,power_kw,ct", self.curve),
            ("wind.csv", "direction,frequency,a,k", self.rose),
        ):
            np.savetxt(folder / name, rows, delimiter=",", header=header, comments="")
        sizes = {"diameter": self.diameter, "hub_height": self.hub_height}
        return {
            "turbine": {"curve": "turbine.csv"} | sizes,
            "wind": "wind.csv",
            "wake": {"model": model},
            "turbulence": self.turbulence,
            "boundary": self.boundary.tolist(),
            "count": self.turbines,
            "min_spacing": self.spacing,
        }

    def in_pywake(self, model: str = "niayifar") -> Any:
        speeds, powers, thrusts = self.curve.T
        curves = PowerCtTabular(speeds, powers, "kW", thrusts, ws_cutin=speeds[0], ws_cutout=25)
        turbine = WindTurbine("", self.diameter, self.hub_height, curves)
        _, shares, scales, shapes = self.rose.T
        site = UniformWeibullSite(shares / shares.sum(), scales, shapes, ti=self.turbulence)
        if model == "jensen":
            return Jensen_1983(site, turbine, rotorAvgModel=None, ct2a=ct2a_mom1d, k=0.04)
        return {"niayifar": Niayifar_PorteAgel_2016, "turbopark": Nygaard_2022}[model](
            site, turbine
        )

    def judged(self, layout: NDArray[np.float64], model: str = "niayifar") -> float:
        """MWh a year, on directions between the whole degrees."""
        return float(1000 * self.in_pywake(model).aep(*layout.T, wd=UNSEEN))
