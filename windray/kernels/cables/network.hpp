// An array network as each turbine's parent on the way to the substation, and what it costs.
#pragma once

#include <cstdint>
#include <numeric>

#include "paths.hpp"

namespace windray::cables {

using Parents = std::vector<int>;

constexpr int kMostChildren = 2;  // a turbine's switchgear has three bays

// SplitMix64. With a fixed seed, a layout always gets the same network.
struct Random {
  uint64_t state = 0;

  double uniform() {
    uint64_t word = state += 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9,
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return double((word ^ word >> 31) >> 11) * 0x1p-53;
  }

  int below(int count) { return int(uniform() * count); }
  double exponential() { return -std::log(1 - uniform()); }
};

// A fault is a crossing, a blocked cable or a feeder too many. Each costs a penalty.
struct Problem {
  const Paths& paths;
  const std::vector<double> prices;  // of a metre of cable, by the turbines that it carries
  const int most_feeders, turbines, root, capacity;
  const bool branches;
  std::vector<std::vector<int>> nearest;  // each turbine's, beginning with itself
  std::vector<double> lengths;            // with the penalty for those that are blocked
  double step = 0;                        // the cost of a usual cable between neighbours
  double penalty;

  Problem(const Paths& given, const std::vector<double>& by_load, int feeders, bool may_branch)
      : paths(given),
        prices(by_load),
        most_feeders(feeders),
        turbines(given.nodes - 1),
        root(turbines),
        capacity(int(by_load.size()) - 1),
        branches(may_branch),
        nearest(turbines, std::vector<int>(turbines)) {
    double farthest = 0;
    for (int a = 0; a < turbines; ++a) {
      auto& own = nearest[a];
      std::iota(own.begin(), own.end(), 0), std::swap(own[0], own[a]);
      std::sort(own.begin() + 1, own.end(), [&](int b, int c) {
        return std::pair(paths.length(a, b), b) < std::pair(paths.length(a, c), c);
      });
      step += prices[capacity] * paths.length(a, turbines > 2 ? own[2] : root) / turbines;
      farthest = std::max(farthest, paths.length(a, root));
    }
    penalty = 4 * farthest * prices[capacity];
    for (int a = 0; a <= root; ++a)
      for (int b = 0; b <= root; ++b)
        lengths.push_back(paths.length(a, b) + paths.is_blocked(a, b) * penalty / prices[1]);
  }

  double length(int a, int b) const { return lengths[a * (root + 1) + b]; }
  double feeder_penalty(int feeders) const { return penalty * std::max(feeders - most_feeders, 0); }

  // Of the cables of the `changed` turbines, with each other and all the rest; or more than `most`.
  int crossings(const Parents& parents, const std::vector<int>& changed, int most) const {
    int halves = 0;
    for (size_t i = 0; i < changed.size() && halves / 2 <= most; ++i)
      for (int a = changed[i], b = 0; b < turbines; ++b)
        if (paths.cross(a, parents[a], b, parents[b]))
          halves += std::find(changed.begin(), changed.end(), b) == changed.end() ? 2 : 1;
    return halves / 2;
  }

  int crossings(const Parents& parents) const {
    return crossings(parents, nearest[0], turbines * turbines);
  }
};

// What both searches share: Metropolis' rule, with crossings counted only where they would decide.
class Annealer {
 public:
  Annealer(const Problem& problem, const Parents& start, double cost)
      : parents(start),
        best(start),
        problem_(problem),
        cost_(cost),
        crossings_(problem.crossings(start)),
        best_cost_(cost + problem.penalty * crossings_) {}

  Parents parents, best;

  // `allowance` is the rise in cost that is accepted, and `crossing_cost` that of one crossing.
  bool offer(const Parents& trial, double change, double allowance, double crossing_cost) {
    if (change > allowance + crossing_cost * crossings_) return false;
    changed_.clear();
    for (int a = 0; a < problem_.turbines; ++a)
      if (trial[a] != parents[a]) changed_.push_back(a);
    const int before = crossings_ ? problem_.crossings(parents, changed_, crossings_) : 0;
    const int most = before + int(std::floor(std::min((allowance - change) / crossing_cost, 1e6)));
    const int after = most < 0 ? 0 : problem_.crossings(trial, changed_, most);
    if (after > most) return false;
    parents = trial, cost_ += change, crossings_ += after - before;
    if (const double total = cost_ + problem_.penalty * crossings_; total < best_cost_)
      best = parents, best_cost_ = total;
    return true;
  }

 private:
  const Problem& problem_;
  double cost_;
  int crossings_;
  double best_cost_;
  std::vector<int> changed_;
};

}  // namespace windray::cables
