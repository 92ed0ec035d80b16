"""The wake model that a windIO system asks for."""

import re

from windray.formats.document import REFUSAL, Node
from windray.formats.wind.windio import mean_turbulence
from windray.problems.site.wake import Iea37, Jensen

_ATTRIBUTES = (
    *("analysis", "analyses", "flow_model", "model_outputs_specification", "outputs"),
    *("net_AEP", "gross_AEP", "capacity_factor", "array_efficiency", "LCOE"),  # version 1's results
)
# Settings of other solvers, and of yaw, which no turbine here has.
_HARMLESS = (
    *("HPC_config", "mesh", "run_type", "layers_description", "APM_additional_terms", "apm_grid"),
    *("wm_coupling", "deflection_model"),
)
_KEYS = {
    "superposition_model": ("ws_superposition", "ti_superposition"),
    "turbulence_model": ("name", "coefficents", "coefficients"),  # the schema has the first
    "blockage_model": ("name", "parameters", "ss_alpha"),
    "rotor_averaging": (
        *("background_averaging", "wake_averaging", "grid", "n_x_grid_points", "n_y_grid_points"),
        *("wind_speed_exponent_for_power", "wind_speed_exponent_for_ct"),
    ),
}
# Each setting that matters, with the one value that we can follow it for.
_FIXED_CHOICES = {
    ("axial_induction_model",): "1D",
    ("blockage_model", "name"): "None",
    ("superposition_model", "ws_superposition"): "Squared",
}
_JENSEN = re.compile(r"(n\.? ?o\.? ?)?jensen( wake)?( model)?|noj|park", re.IGNORECASE)
_GAUSSIAN = re.compile(r"bastankhah(2014|\W?s gaussian.*)?", re.IGNORECASE)
_PLAUSIBLE_K = 0.01, 0.15
_CONVENTIONS = "windIO's schema has k = k_a + k_b * TI, but foxes and WIFA have k = k_a * TI + k_b"
_WAY_ROUND = "a site file with `system:` and `wake:` can name another model"


def read_wake(system: Node, resource: Node) -> Jensen | Iea37:
    attributes = system.get("attributes")
    analysis = attributes.only(*_ATTRIBUTES).first("analysis", "analyses") if attributes else None
    model = _checked(analysis).first("wind_deficit_model", "wake_model") if analysis else None
    if not (analysis and model):
        wake = Jensen(rotor=_rotor(analysis))
        system.context.note(f"{system.path} names no wake model; using {wake}")
        return wake
    model.only("name", "wake_expansion_coefficient", "k", "use_effective_ws", "ceps", cause=REFUSAL)
    _require(model.get("use_effective_ws"), "False")
    name, k = model["name"], _expansion(model, analysis, resource)
    if _GAUSSIAN.fullmatch(str(name.value)):
        _require(analysis.get("rotor_averaging", "wake_averaging"), "center")
        model.note(
            "Bastankhah2014 is taken in IEA Task 37's form, with Ct = 8/9"
            + " and no ceps" * ("ceps" in model)
        )
        return Iea37() if k is None else Iea37(k)
    if not _JENSEN.fullmatch(str(name.value)):
        raise name.error(
            f"{name.value!r} is not supported; it must be Jensen or Bastankhah2014, or {_WAY_ROUND}"
        )
    if k is None:
        model.note(
            f"no k is given, so it is {Jensen.k:g}; "
            "a site file with `system:` and `wake:` can give another"
        )
    return Jensen(Jensen.k if k is None else k, _rotor(analysis))


def _checked(analysis: Node) -> Node:
    analysis.only(
        "wind_deficit_model",
        "wake_model",
        "axial_induction_model",
        *_KEYS,
        *_HARMLESS,
        cause=REFUSAL,
    )
    for key, known in _KEYS.items():
        if key in analysis:
            analysis[key].only(*known)
    for keys, value in _FIXED_CHOICES.items():
        _require(analysis.get(*keys), value)
    if (inflow := analysis.get("rotor_averaging", "background_averaging")) and inflow.choice(
        ["center", "grid"]
    ) == "grid":
        inflow.note("the free wind is taken at the hub, not averaged over the rotor")
    return analysis


def _require(setting: Node | None, value: str) -> None:
    if setting and str(setting.value).lower() != value.lower():
        raise setting.error(
            f"{setting.value!r} is not supported; it must be {value}, or {_WAY_ROUND}"
        )


def _rotor(analysis: Node | None) -> str:
    averaging = analysis and analysis.get("rotor_averaging", "wake_averaging")
    if not averaging or averaging.choice(["center", "grid"]) == "center":
        return "centre"
    averaging.note("the grid is replaced by the exact overlap of wake and rotor")
    return "overlap"


def _expansion(model: Node, analysis: Node, resource: Node) -> float | None:
    if not (given := model.first("wake_expansion_coefficient", "k")):
        return None
    if not isinstance(given.value, dict):
        return given.number(0, 1)
    given.only("k_a", "k_b", "free_stream_ti")
    k_a, k_b = (
        given[key].number(0, 1) if key in given else usual
        for key, usual in (("k_a", Jensen.k), ("k_b", 0.0))
    )
    turbulence = mean_turbulence(resource)
    k, reversed_k = k_a, None if turbulence is None else k_a * turbulence[0] + k_b
    if k_b:
        if turbulence is None:
            raise given.error(
                f"k_b needs a turbulence_intensity, and the wind has none. {_CONVENTIONS}; "
                f"if k = {k_b:g} is meant, write `k_a: {k_b:g}, k_b: 0`"
            )
        if not ("free_stream_ti" in given and given["free_stream_ti"].value is True):
            _require(analysis.get("turbulence_model", "name"), "None")
        intensity, varies = turbulence
        k += k_b * intensity
        given.note(
            f"k = {k_a:g} + {k_b:g} * {intensity:.4g} = {k:.4g}"
            + ", with the mean of a TI that varies" * varies
        )
    if not _PLAUSIBLE_K[0] <= k <= _PLAUSIBLE_K[1]:
        other = "" if reversed_k is None else f", which gives {reversed_k:.4g}"
        given.note(
            f"k = {k:.4g} is implausible. {_CONVENTIONS}{other}; if that is meant, swap them"
        )
    return k
