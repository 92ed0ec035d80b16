// Divides one round of annealing among problems and threads, and so chooses depth or breadth.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace windray {

// The keys are those of `schedule` in conf/config.yaml.
struct RoundRules {
  double share, anneals;
  bool is_long;  // the last of several rounds
  double seconds_per_turbine, saturation, most_spared, min_task_seconds;
};

struct Demand {
  double weight;  // its claim on these threads for the whole round
  double left;    // the part of that which has not been handed out yet
  double size;    // turbines, and the base weight
  int widest;     // the most threads that one anneal can use
  bool on_grid;
};

struct Booking {
  int problem;
  double start, seconds;  // from now; the start only orders the queue
  int width;              // threads
  bool takes_turns;       // with other problems, for want of a thread of its own
  double portion;         // of the problem's round
};

struct Breadth {
  double anneals;
  double kept;  // the part of the round's time that it does not give up to refinement
};

// For a problem that has `work` thread seconds in the whole round.
inline Breadth breadth_of(const RoundRules& rules, double size, bool on_grid, double work) {
  constexpr double kNarrowest = 0.7;  // rounds keep at least this share of their anneals
  const double plenty = work / rules.share / size / rules.seconds_per_turbine;
  const double anneals = rules.anneals * std::max(std::sqrt(plenty), kNarrowest);
  if (!rules.is_long || !on_grid) return {anneals, 1};
  // One anneal gets all the time until it has had enough. From there, depth and breadth grow alike.
  const double enough = rules.saturation * std::pow(size, 3);
  const double needed = std::max(std::round(anneals), 1.0) * enough / work;
  return {std::min(anneals, rules.anneals * std::sqrt(work / enough)),
          std::clamp(needed, 1 - rules.most_spared, 1.0)};
}

// Whole threads for the problems whose share is at least one, by the largest remainder. The others
// get none, and take turns on what is left.
inline std::vector<int> apportion(const std::vector<double>& shares, int threads) {
  double small = 0;
  std::vector<int> whole;
  for (double share : shares) {
    whole.push_back(int(share + 1e-9));
    threads -= whole.back(), small += whole.back() ? 0 : share;
  }
  if (small > 0) threads -= std::max(int(std::lround(small)), 1);
  for (; threads > 0; --threads) {
    const auto remainder = [&](size_t i) { return whole[i] ? shares[i] - whole[i] : -1e9; };
    size_t most = 0;
    for (size_t i = 1; i < whole.size(); ++i) most = remainder(i) > remainder(most) ? i : most;
    ++whole[most];
  }
  return whole;
}

// The anneals that fill `seconds` on `threads`, in the order in which they should start.
inline std::vector<Booking> book_round(const RoundRules& rules, const std::vector<Demand>& demands,
                                       int threads, double seconds) {
  double total = 0;
  for (const Demand& each : demands) total += each.weight * each.left;
  if (total <= 0 || threads < 1 || seconds <= 0) return {};
  std::vector<double> shares;
  for (const Demand& each : demands) shares.push_back(threads * each.weight * each.left / total);
  const std::vector<int> own = apportion(shares, threads);
  double taking_turns = 0, spare = threads;
  for (size_t i = 0; i < own.size(); ++i) taking_turns += own[i] ? 0 : shares[i], spare -= own[i];

  std::vector<Booking> bookings;
  for (size_t i = 0; i < demands.size(); ++i) {
    if (shares[i] <= 0) continue;
    const Demand& demand = demands[i];
    const double lanes = own[i] ? own[i] : std::min(shares[i] * spare / taking_turns, 1.0);
    const Breadth breadth =
        breadth_of(rules, demand.size, demand.on_grid, lanes * seconds / demand.left);
    const double span = breadth.kept * seconds, affordable = lanes * span / rules.min_task_seconds;
    const int wanted =
        std::max(int(std::min(std::round(breadth.anneals * demand.left), affordable)), 1);
    // More anneals than threads run in waves. Fewer are widened, to take up all the threads.
    const int side_by_side = std::clamp(
        std::max(wanted, (own[i] + demand.widest - 1) / demand.widest), 1, std::max(own[i], 1));
    const int waves = std::max(int(std::lround(double(wanted) / side_by_side)), 1);
    for (int wave = 0; wave < waves; ++wave)
      for (int j = 0; j < side_by_side; ++j)
        bookings.push_back({int(i), span * wave / waves, span * std::min(lanes, 1.0) / waves,
                            std::max((own[i] + j) / side_by_side, 1), !own[i],
                            demand.left / (waves * side_by_side)});
  }
  std::stable_sort(bookings.begin(), bookings.end(), [](const Booking& a, const Booking& b) {
    return a.start != b.start ? a.start < b.start : a.seconds * a.width > b.seconds * b.width;
  });
  return bookings;
}

// A GPU anneals on a strip for each block, so it gains most on a tall grid. Beside CPU threads,
// which serve every problem, it keeps to the taller ones.
inline double gpu_preference(int strips, int most_strips) {
  const double tallness = double(strips) / most_strips;
  return tallness < 0.5 ? 0 : tallness * tallness;
}

}  // namespace windray
