// How teams lie in a launch.
#pragma once

#include "team.hpp"

constexpr int kTeamsPerBlock = 4;

// Three blocks to a multiprocessor leave each thread registers enough that nothing spills.
#define WR_KERNEL extern "C" __global__ void __launch_bounds__(32 * kTeamsPerBlock, 3)

WR_FN int this_team() { return int(blockIdx.x * blockDim.x + threadIdx.x) / 32; }
