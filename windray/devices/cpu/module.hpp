// A source file is built once for each SIMD level, under the name WINDRAY_MODULE.
#pragma once

#include <nanobind/nanobind.h>

// One level of expansion more, so that NB_MODULE sees the name and not the macro.
#define WINDRAY_DEFINE_MODULE(name) NB_MODULE(name, module)
