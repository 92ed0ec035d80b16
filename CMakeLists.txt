cmake_minimum_required(VERSION 3.18...3.30)
project(windray LANGUAGES CXX)

option(WINDRAY_WERROR "Treat compiler warnings as errors" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# One module for each SIMD level: no inline function built for a newer CPU can leak into an older
# one's code, and a wheel built on one machine runs on another.
function(add_kernel_module level)
  set(name _${level})
  set(sources windray/devices/native/module.cpp)
  if(NOT level STREQUAL avx512) # the plane's searches are tuned for at most eight lanes
    list(APPEND sources windray/devices/native/plane.cpp)
  endif()
  nanobind_add_module(${name} NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN windray_${level}
                      ${sources})
  target_include_directories(${name} PRIVATE windray/kernels)
  target_compile_definitions(${name} PRIVATE WINDRAY_MODULE=${name})
  # Without contraction a term rounds alike wherever it is computed, so it cancels exactly.
  target_compile_options(${name} PRIVATE -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra
                         -Wshadow $<$<BOOL:${WINDRAY_WERROR}>:-Werror> ${ARGN})
  install(TARGETS ${name} LIBRARY DESTINATION windray/devices/native)
endfunction()

add_kernel_module(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel_module(avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  add_kernel_module(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mbmi -mbmi2 -mpopcnt)
endif()
