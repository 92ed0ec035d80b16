// This file is compiled twice: by nvcc for the GPU's half, and by g++ for everything else.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <limits>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "../../../kernels/grid/anneal.hpp"
#include "../../../kernels/grid/beam.hpp"
#include "../../../kernels/grid/decomposition.hpp"
#include "../../../kernels/grid/jensen.hpp"
#include "../../../kernels/grid/morph.hpp"
#include "../../../kernels/grid/tabu.hpp"
#include "../../../kernels/host/layout.hpp"

// SETTINGS

#include "accelerator.hpp"

#ifdef __CUDACC__

#define WINDRAY_MODEL Jensen
#include "../../../kernels/grid/entry.cu"
#include "gpu.hpp"

#else

#include <sched.h>

#include "contest.hpp"

// Last, as the rules ask.
#include "sc25.h"

// Reading a large file takes a second, which the organisers' clock may leave out.
static const double started = windray::now();

int main(int argc, char** argv) {
  SC25_input(argc > 1 ? argv[1] : "problems.txt");
  std::vector<windray::Problem> problems;
  for (int i = 0; i < SC25_NPROB; ++i)
    problems.emplace_back(SC25_W_flat[i], SC25_X[i], SC25_Y[i], SC25_Dmin[i], SC25_Nmax[i]);
  windray::Contest contest(problems, started + windray::settings::time_limit);
  contest.run([](int problem, const windray::Entry& best) {
    std::vector<int> xs, ys;
    for (windray::Cell cell : best.layout) xs.push_back(cell.x), ys.push_back(cell.y);
    SC25_output(problem, int(xs.size()), xs.data(), ys.data(), best.power);
  });
  SC25_finalize();
  std::fflush(nullptr);
  std::_Exit(0);  // an orderly exit would wait for a GPU that hangs
}

#endif
