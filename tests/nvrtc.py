"""Compiles the production kernels without a GPU. Run it to print the table in docs/gpu.md."""

import re
from functools import cache

from windray.devices.cuda.runtime import program

_USAGE = re.compile(
    r"Function properties for (\w+)\n\W*(?:ptxas\W+)?(\d+) bytes stack frame, "
    r"(\d+) bytes spill stores, (\d+) bytes spill loads\n.*?Used (\d+) registers([^\n]*)"
)


def compile_log(source, options):
    from cupy_backends.cuda.libs import nvrtc

    handle = nvrtc.createProgram(source, "entry.cu", [], [])
    try:
        # CuPy adds the first of these to every compilation.
        nvrtc.compileProgram(handle, ["-ftz=true", "--ptxas-options=-v", *options])
    except nvrtc.NVRTCError:
        raise AssertionError(nvrtc.getProgramLog(handle)) from None
    return nvrtc.getProgramLog(handle)


@cache
def resources(architecture, model="Jensen"):
    """Registers, and bytes of shared memory, stack and spills, for each kernel."""
    source, options = program(model)
    log = compile_log(source, [*options, f"-arch={architecture}"])
    assert "warning" not in log, log
    return {
        name: {
            "registers": int(registers),
            "shared": sum(map(int, re.findall(r"(\d+) bytes smem", rest))),
            "stack": int(stack),
            "spills": int(stores) + int(loads),
        }
        for name, stack, stores, loads, registers, rest in _USAGE.findall(log)
    }


if __name__ == "__main__":
    for model in ("Jensen", "Gaussian", "les"):
        old, new = resources("sm_80", model), resources("sm_90", model)
        for name in sorted(new):
            cells = (f"{old[name][key]} / {new[name][key]}" for key in new[name])
            print(f"| `{name}` | {' | '.join(cells)} |")
