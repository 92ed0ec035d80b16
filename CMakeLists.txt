cmake_minimum_required(VERSION 3.18...3.30)
project(windray LANGUAGES CXX)

option(WINDRAY_WERROR "Treat compiler warnings as errors" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

function(add_module name folder)
  cmake_parse_arguments(PARSE_ARGV 2 "" "" "" "SOURCES;FLAGS")
  list(TRANSFORM _SOURCES PREPEND ${folder}/)
  nanobind_add_module(${name} NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN windray${name}
                      ${_SOURCES})
  target_include_directories(${name} PRIVATE windray/kernels)
  target_compile_definitions(${name} PRIVATE WINDRAY_MODULE=${name})
  # Without contraction a term rounds alike wherever it is computed, so it cancels exactly.
  target_compile_options(${name} PRIVATE -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra
                         -Wshadow $<$<BOOL:${WINDRAY_WERROR}>:-Werror> ${_FLAGS})
  install(TARGETS ${name} LIBRARY DESTINATION ${folder})
endfunction()

add_module(_wakes windray/sites SOURCES wakes.cpp)

# One module for each SIMD level: no inline function built for a newer CPU can leak into an older
# one's code, and a wheel built on one machine runs on another.
add_module(_baseline windray/devices/native SOURCES module.cpp plane.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  add_module(_avx2 windray/devices/native SOURCES module.cpp plane.cpp FLAGS ${avx2})
  # The plane's searches are tuned for at most eight lanes.
  add_module(_avx512 windray/devices/native SOURCES module.cpp
             FLAGS ${avx2} -mavx512f -mavx512dq -mavx512vl)
endif()
