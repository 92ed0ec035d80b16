"""The wake model that a windIO system asks for."""

import re

import numpy as np

from windray.formats.document import REFUSAL, Node
from windray.formats.wind.windio import mean_turbulence
from windray.formats.wording import listed
from windray.problems.site.wake import Wake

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
_FIXED_CHOICES = {("axial_induction_model",): "1D", ("blockage_model", "name"): "None"}
_JENSEN = re.compile(r"(n\.? ?o\.? ?)?jensen( wake)?( model)?|noj|park", re.IGNORECASE)
_GAUSSIAN = re.compile(r"bastankhah(2014|\W?s gaussian.*)?", re.IGNORECASE)
_NIAYIFAR = re.compile(r"niayifar(\W?(gaussian|port[eé]\W?agel))?(\W?2016)?", re.IGNORECASE)
_TURBOPARK = re.compile(r"turbopark(\W?gauss(ian)?)?|nygaard\W?2022", re.IGNORECASE)
_NIAYIFAR_GROWTH = 0.003678, 0.3837  # k = the first + the second * TI
_CRESPO = 0.73, 0.8325, 0.0325, -0.32
_PLAUSIBLE_K = 0.01, 0.15
_CONVENTIONS = "windIO's schema has k = k_a + k_b * TI, but foxes and WIFA have k = k_a * TI + k_b"
_WAY_ROUND = "a site file with `system:` and `wake:` can name another model"


def read_wake(system: Node, resource: Node) -> Wake:
    attributes = system.get("attributes")
    analysis = attributes.only(*_ATTRIBUTES).first("analysis", "analyses") if attributes else None
    model = _checked(analysis).first("wind_deficit_model", "wake_model") if analysis else None
    if model:
        model.only(
            "name", "wake_expansion_coefficient", "k", "use_effective_ws", "ceps", cause=REFUSAL
        )
    if analysis and model and (wake := _with_turbulence(model, analysis)):
        return wake
    _require(analysis and analysis.get("superposition_model", "ws_superposition"), "Squared")
    if not (analysis and model):
        return Wake(rotor=_rotor(analysis), is_assumed=True)
    _require(model.get("use_effective_ws"), "False")
    name, k = model["name"], _expansion(model, analysis, resource)
    if _GAUSSIAN.fullmatch(str(name.value)):
        _require(analysis.get("rotor_averaging", "wake_averaging"), "center")
        model.note(
            "Bastankhah2014 is taken in IEA Task 37's form, with Ct = 8/9"
            + " and no ceps" * ("ceps" in model)
        )
        return Wake("iea37", k)
    if not _JENSEN.fullmatch(str(name.value)):
        raise name.error(
            f"{name.value!r} is not supported; it must be Jensen, Bastankhah2014, Niayifar "
            f"or TurbOPark, or {_WAY_ROUND}"
        )
    if k is None:
        model.note(
            f"no k is given, so it is {Wake().k:g}; "
            "a site file with `system:` and `wake:` can give another"
        )
    return Wake("jensen", k, _rotor(analysis))


def _with_turbulence(model: Node, analysis: Node) -> Wake | None:
    """windIO has no name for Niayifar's model, but spells it as Bastankhah's with a k that follows
    Crespo and Hernández's turbulence."""
    name, growth = str(model["name"].value), model.first("wake_expansion_coefficient", "k")
    added = analysis.get("turbulence_model", "name")
    pair = [each.number() for key in ("k_a", "k_b") if growth and (each := growth.get(key))]
    is_free = bool(growth and "free_stream_ti" in growth and growth["free_stream_ti"].value is True)
    # The schema and its users disagree on which is which, but these two cannot be mistaken.
    grows_alike = (
        len(pair) == 2 and np.allclose(sorted(pair), _NIAYIFAR_GROWTH, rtol=0.1) and not is_free
    )
    is_spelt = _GAUSSIAN.fullmatch(name) and grows_alike and added and added.value != "None"
    if _NIAYIFAR.fullmatch(name) or is_spelt:
        if growth and not grows_alike:
            raise growth.error(f"{REFUSAL}; Niayifar's k is 0.003678 + 0.3837 * the local TI")
        if growth and sorted(pair) != list(_NIAYIFAR_GROWTH):
            growth.note("this is taken as Niayifar's k = 0.003678 + 0.3837 * TI")
        _require(added, "CrespoHernandez")
        _require(analysis.get("superposition_model", "ti_superposition"), "Max")
        given = added and analysis["turbulence_model"].first("coefficents", "coefficients")
        if given and not np.allclose(given.array(4), _CRESPO, rtol=0.1):
            raise given.error(f"{REFUSAL}; Niayifar's are {listed(_CRESPO)}")
        wake, wanted = Wake("niayifar"), ("Linear", "True", "0.2")
    elif _TURBOPARK.fullmatch(name):
        if growth:
            raise growth.error(f"{REFUSAL}; TurbOPark's wake grows by a law of its own")
        wake, wanted = Wake("turbopark"), ("Squared", "False", "0.25")
    else:
        return None
    settings = (
        analysis.get("superposition_model", "ws_superposition"),
        model.get("use_effective_ws"),
        model.get("ceps"),
    )
    for setting, value in zip(settings, wanted, strict=True):
        _require(setting, value)
    averaging = analysis.get("rotor_averaging", "wake_averaging")
    if averaging and averaging.choice(["center", "grid"]) == "center":
        averaging.note(f"{wake}'s wake is averaged over the rotor, as the model was published")
    return wake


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
        for key, usual in (("k_a", Wake().k), ("k_b", 0.0))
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
