"""The GPU's source as the real compiler sees it."""

import importlib.util
import inspect
import re
import subprocess

import numpy as np
import nvrtc
import pytest
from support import ROOT

from windray.core.plane import CURVE_PIECES, PIECES_PER_DEFICIT, SECTORS
from windray.devices import les, plane, structs
from windray.devices.cuda import runtime, signatures
from windray.devices.cuda.signatures import KERNELS, Pointer
from windray.devices.farm import FAR_AWAY, PADDING
from windray.devices.structs import FARM_MEMORY

needs_cupy = pytest.mark.skipif(
    importlib.util.find_spec("cupy") is None, reason="needs the gpu extra, which is for Linux"
)
STRUCTS = {
    "Rows": structs.ROWS,
    "Grid": structs.GRID,
    "FarmMemory": structs.FARM_MEMORY,
    "Decomposition": structs.DECOMPOSITION,
    "AnnealSettings": structs.ANNEAL_SETTINGS,
    "AnnealState": structs.ANNEAL_STATE,
    "TabuSettings": structs.TABU_SETTINGS,
    "BeamSettings": structs.BEAM_SETTINGS,
}


@needs_cupy
@pytest.mark.slow
@pytest.mark.parametrize("architecture", ["sm_90", "sm_80"])
def test_nvrtc_compiles_every_kernel_without_spills(architecture):
    resources = nvrtc.resources(architecture)
    assert resources.keys() == KERNELS.keys()
    assert {name: used["spills"] for name, used in resources.items() if used["spills"]} == {}


@needs_cupy
@pytest.mark.slow
# These models need the most registers.
@pytest.mark.parametrize("model", ["Gaussian", "TopHat", "Niayifar", "Fitted"])
def test_nvrtc_compiles_the_planes_kernels_without_spills(model):
    spills = {name: used["spills"] for name, used in nvrtc.resources("sm_90", model).items()}
    assert spills == dict.fromkeys(signatures.PLANE_KERNELS, 0)


@needs_cupy
@pytest.mark.parametrize("architecture", ["sm_90", "sm_80"])
def test_nvrtc_compiles_the_simulations_kernels_without_spills(architecture):
    resources = nvrtc.resources(architecture, signatures.LES)
    spills = {name: used["spills"] for name, used in resources.items()}
    assert spills == dict.fromkeys(signatures.LES_KERNELS, 0)
    assert resources["update_cells"]["stack"] == 0


def test_the_simulations_structs_and_constants_match_the_source():
    facts = [
        f"kPatch == {les.PATCH}",
        f"kCurvePoints == {les.CURVE_POINTS} && kPolarPoints == {les.POLAR_POINTS}",
        *struct_facts("Rotor", "RotorState", "Member", "Station", "Marker", "Simulation"),
    ]
    assert compiler_errors(assertions(facts), signatures.LES) == ""


def struct_facts(*names):
    kinds = {structs.INT: "int", structs.FLOAT: "float", structs.RASTER: "Raster"}
    for name in names:
        struct = getattr(structs, re.sub("(?<=.)(?=[A-Z])", "_", name).upper())
        yield f"sizeof({name}) == {struct.itemsize}"
        for member, (kind, offset) in struct.fields.items():
            yield f"offsetof({name}, {member}) == {offset}"
            if kind in kinds:
                yield f"std::is_same_v<decltype({name}::{member}), {kinds[kind]}>"


def assertions(facts):
    return "#include <cstddef>\n" + "".join(f"static_assert({fact});\n" for fact in facts)


def test_the_planes_structs_and_constants_match_the_source():
    facts = [
        f"kVacant == {plane.VACANT} && Relaxation::kVectors == {plane._RELAX_VECTORS}",
        f"Tree::kFloats == {plane._TREE_FLOATS}",
        f"Loads<Niayifar>::kArraysEach == {plane._TURBULENT_ARRAYS}",
        f"sizeof(Direction) == {4 * (3 + 3 * CURVE_PIECES)} && kSectors == {SECTORS}",
        f"Wake::kPiecesPerDeficit == {PIECES_PER_DEFICIT}",
        *struct_facts("Raster", "FittedWake", "TurbulentWake", "Plane", "Pattern"),
        *struct_facts("Batch", "BatchSettings"),
    ]
    assert compiler_errors(assertions(facts), "Gaussian") == ""
    assert plane.BatchSettings._fields == structs.BATCH_SETTINGS.names


def code_of(kind):
    """A number for each type that `code<T>` below must reproduce."""
    if isinstance(kind, Pointer):
        return 100 + code_of(kind.element)
    known = [structs.INT, structs.FLOAT, structs.DOUBLE, structs.WORD]
    return [*known, *STRUCTS.values()].index(kind)


def signature_checks(kernels):
    types = ["int", "float", "double", "unsigned long long", *STRUCTS]
    lines = [
        "#include <cstddef>",
        "template <class T> constexpr int code = -1;",
        *(f"template <> constexpr int code<{name}> = {i};" for i, name in enumerate(types)),
        "template <class T> constexpr int code<T*> = 100 + code<std::remove_const_t<T>>;",
        # Arrays of these structs are plain integer arrays in Python.
        *(
            f"template <> constexpr int code<{name}*> = 100;"
            for name in ("Cell", "const Cell", "const Proposal", "AnnealState")
        ),
        "template <class... P> std::integer_sequence<int, code<P>...> codes(void (*)(P...));",
        f"static_assert(kPadding == {PADDING} && kFarAway == {FAR_AWAY});",
        f"static_assert(kTeamsPerBlock == {signatures.TEAMS_PER_BLOCK});",
    ]
    for name, parameters in kernels.items():
        codes = ", ".join(str(code_of(kind)) for kind in (FARM_MEMORY, *parameters.values()))
        expected = f"std::integer_sequence<int, {codes}>"
        lines.append(f"static_assert(std::is_same_v<decltype(codes({name})), {expected}>);")
    for name, struct in STRUCTS.items():
        lines.append(f"static_assert(sizeof({name}) == {struct.itemsize});")
        for part, (kind, offset) in struct.fields.items():
            member = f"decltype({name}::{part})"
            address = f"std::is_pointer_v<{member}> && {int(kind == structs.WORD)}"
            lines.append(f"static_assert(offsetof({name}, {part}) == {offset});")
            lines.append(f"static_assert(code<{member}> == {code_of(kind)} || ({address}));")
    return "\n".join(lines)


def compiler_errors(checks, model="Jensen"):
    source, _ = runtime.program(model)
    header = ROOT / "tests/emulator/emulator.hpp"
    command = ["g++", "-std=c++17", "-fsyntax-only", f"-DWINDRAY_MODEL={model}", "-include", header]
    return subprocess.run(
        [*command, "-x", "c++", "-"], input=source + checks, capture_output=True, text=True
    ).stderr


def test_argument_types_order_and_offsets_match_the_compiled_signatures():
    assert compiler_errors(signature_checks(KERNELS)) == ""
    declared = re.findall(r"\nWR_KERNEL (\w+)\(([^)]*)\)", runtime.program("Jensen")[0])
    names = {name: [part.split()[-1] for part in text.split(",")] for name, text in declared}
    assert names == {name: ["memory", *parameters] for name, parameters in KERNELS.items()}


def test_swapped_arguments_would_be_noticed():
    swapped = {"arrange_cells": dict(reversed(KERNELS["arrange_cells"].items()))}
    assert "static assertion failed" in compiler_errors(signature_checks(swapped))


@needs_cupy
def test_the_real_cupy_accepts_what_the_stand_in_does():
    import cupy

    source, options = runtime.program("Jensen")
    assert cupy.RawModule(code=source, options=options).options == options  # compiles lazily
    inspect.signature(cupy.empty).bind(4, np.int32)
    inspect.signature(cupy.cuda.Stream.__init__).bind(None, non_blocking=True)
    inspect.signature(cupy.cuda.Event.__init__).bind(None, block=True, disable_timing=True)
    for owner, names in {
        cupy.ndarray: "get set data dtype size",
        cupy.cuda.MemoryPointer: "ptr",
        cupy.cuda.Device: "use mem_info",
        cupy.cuda.Stream: "use begin_capture end_capture",
        cupy.cuda.Graph: "launch",
        cupy.cuda.Event: "record synchronize",
        cupy.cuda.runtime: "getDeviceCount getDeviceProperties",
        cupy.RawModule: "get_function",
    }.items():
        assert all(hasattr(owner, name) for name in names.split())
