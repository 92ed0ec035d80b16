cmake_minimum_required(VERSION 3.18...3.30)
project(windray LANGUAGES CXX)

option(WINDRAY_WERROR "Treat compiler warnings as errors" OFF)
option(WINDRAY_FLOW "Build the flow solvers, which a contest run does not need" ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(folder windray/devices/cpu)

# Usage: add_module(NAME SOURCE [FLAGS...])
function(add_module name source)
  nanobind_add_module(${name} NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN windray${name}
                      ${folder}/${source})
  target_include_directories(${name} PRIVATE windray/kernels)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  target_compile_definitions(${name} PRIVATE WINDRAY_MODULE=${name})
  # Without contraction a term rounds alike wherever it is computed, so it cancels exactly.
  target_compile_options(${name} PRIVATE -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra
                         -Wshadow $<$<BOOL:${WINDRAY_WERROR}>:-Werror> ${ARGN})
  install(TARGETS ${name} LIBRARY DESTINATION ${folder})
endfunction()

# A wake model is one header, which needs no mention anywhere else.
file(GLOB wake_models CONFIGURE_DEPENDS windray/kernels/wakes/models/*.hpp)
list(TRANSFORM wake_models REPLACE "(.+)" "#include \"\\1\"\n")
list(JOIN wake_models "" includes)
file(CONFIGURE OUTPUT wake_models.hpp CONTENT "@includes@" @ONLY)
add_module(_wakes wakes.cpp -O2 -ftree-vectorize -fno-trapping-math)
target_include_directories(_wakes PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

add_module(_cables cables.cpp -O2)
add_module(_host host.cpp -O1) # little of it is hot, and set-up must stay short

# One module for each SIMD level: no inline function built for a newer CPU can leak into an older
# one's code, and a wheel built on one machine runs on another. modules.py picks among them.
add_module(_grid_baseline grid.cpp)
add_module(_plane_baseline plane.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(_plane_baseline PRIVATE -O1) # only CPUs from before 2013 run it
  set(avx2 -mavx2 -mfma -mbmi -mpopcnt)
  add_module(_grid_avx2 grid.cpp ${avx2})
  add_module(_plane_avx2 plane.cpp ${avx2}) # the plane is tuned for at most eight lanes
  set(avx512 ${avx2} -mavx512f -mavx512dq -mavx512vl)
  # Skylake runs a loop far slower if a jump in it happens to cross such a boundary.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries aligns_branches)
  if(aligns_branches)
    list(APPEND avx512 -Wa,-mbranches-within-32B-boundaries)
  endif()
  add_module(_grid_avx512 grid.cpp ${avx512})
endif()

if(WINDRAY_FLOW)
  add_module(_terrain_baseline terrain.cpp)
  add_module(_les_baseline les.cpp)
  if(avx2)
    add_module(_terrain_avx2 terrain.cpp ${avx2} -ffp-contract=fast)
    add_module(_les_avx2 les.cpp ${avx2} -ffp-contract=fast)
    add_module(_les_avx512 les.cpp ${avx512} -ffp-contract=fast -mprefer-vector-width=512)
  endif()
endif()
