// How teams lie in a launch.
#pragma once

#include "team.hpp"

constexpr int kTeamsPerBlock = 4;

// Three blocks to a multiprocessor leave each thread registers enough that nothing spills.
#define WR_KERNEL extern "C" __global__ void __launch_bounds__(32 * kTeamsPerBlock, 3)

// All the teams of a block share one search; see OneTeam in team.hpp.
struct WholeBlock {
  static constexpr int kTeams = kTeamsPerBlock;

  static WR_FN int rank() { return int(threadIdx.x) / 32; }

  static WR_FN float sum(float own) {
    __shared__ float parts[kTeams][32];
    __syncthreads();
    windray::team::store(parts[rank()], own);
    __syncthreads();
    float total = 0.0f;
    for (int i = 0; i < kTeams; ++i) total += windray::team::load(parts[i]);
    return total;
  }

  template <class Change>
  static WR_FN void once(Change change) {
    __syncthreads();
    if (rank() == 0) change();
    __syncthreads();
  }
};

WR_FN int this_team() { return int(blockIdx.x * blockDim.x + threadIdx.x) / 32; }
