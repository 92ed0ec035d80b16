// Lets strings branch: annealing that cuts a cable, and joins the part cut off somewhere else.
#pragma once

#include <utility>

#include "network.hpp"

namespace windray::cables {

class BranchSearch {
 public:
  explicit BranchSearch(const Problem& problem)
      : problem_(problem), loads_(problem.turbines + 1), children_(loads_) {}

  Parents run(const Parents& start, int iterations) {
    double now = cost(start);
    Annealer annealer(problem_, start, now);
    Parents trial;
    for (int i = 0; i < iterations; ++i) {
      const double allowance = kHot * std::pow(kCold / kHot, double(i) / iterations) *
                               problem_.step * random_.exponential();
      if (!exchange(trial = annealer.parents)) continue;
      if (const double next = cost(trial);
          annealer.offer(trial, next - now, allowance, problem_.penalty))
        now = next;
    }
    return annealer.best;
  }

 private:
  static constexpr double kHot = 0.2, kCold = 0.01;
  static constexpr int kNeighbours = 7;

  // Hangs a turbine on a neighbour or the substation, and with it some of its own ancestors.
  bool exchange(Parents& parents) {
    const int a = random_.below(problem_.turbines);
    const int rank = random_.below(std::min(kNeighbours, problem_.turbines));
    const int b = rank ? problem_.nearest[a][rank] : problem_.root;
    int cut = a;
    while (parents[cut] != problem_.root && random_.uniform() < 0.5) cut = parents[cut];
    for (int above = b; above != problem_.root; above = parents[above])
      if (above == cut) return false;
    for (int at = a, parent = b; parent != cut;)
      parent = std::exchange(at, std::exchange(parents[at], parent));
    return true;
  }

  double cost(const Parents& parents) {
    std::fill(loads_.begin(), loads_.end(), 0), std::fill(children_.begin(), children_.end(), 0);
    for (int a = 0; a < problem_.turbines; ++a) {
      if (++children_[parents[a]] > kMostChildren && parents[a] != problem_.root) return HUGE_VAL;
      for (int above = a; above != problem_.root; above = parents[above])
        if (++loads_[above] > problem_.capacity) return HUGE_VAL;
    }
    double total = problem_.feeder_penalty(children_[problem_.root]);
    for (int a = 0; a < problem_.turbines; ++a)
      total += problem_.length(a, parents[a]) * problem_.prices[loads_[a]];
    return total;
  }

  const Problem& problem_;
  std::vector<int> loads_, children_;
  Random random_;
};

}  // namespace windray::cables
