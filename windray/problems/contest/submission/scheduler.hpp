// Decides what a free thread does: the counterpart of portfolio/scheduler.py.
#pragma once

#include "pool.hpp"
#include "rounds.hpp"

namespace windray {

struct Task {
  int problem, algorithm;
  bool on_gpu;
  double end;
  std::vector<Layout> starts;
  float price;
  // The rest is for the anneals of a round.
  int round = -1;
  double heat = 0;
  int number = 0, width = 1;
};

class Scheduler {
 public:
  // Every pool needs a layout. GPUs may join later.
  Scheduler(const std::vector<Problem>& problems, std::vector<Pool>& pools, int cores,
            double deadline)
      : problems_(problems),
        pools_(pools),
        deadline_(deadline),
        rounds_{{now(), deadline}, {now(), deadline}},
        refinements_(problems.size()) {
    namespace schedule = settings::schedule;
    rounds_[0].threads = cores;
    const double seconds = std::max(deadline - now(), 1e-3);
    double total = 0;
    for (int i = 0; i < count(); ++i) total += weight(i);
    for (int i = 0; i < count(); ++i) {
      const double thread_seconds = cores * seconds * weight(i) / total;
      double kept = 1, spare = 1;
      for (const Stage& each : stages()) {
        kept = breadth_of(each.rules, size(i), true, each.rules.share * thread_seconds).kept;
        spare -= kept * each.rules.share;
      }
      refinements_[i].longest = kept * schedule::refine_share * std::min(thread_seconds, seconds);
      refinements_[i].claim = weight(i) * std::max(spare, kLeastSpare);
    }
  }

  void add_gpu_searches(int searches) { rounds_[1].threads += searches; }

  // Null if the thread should leave its core to a wide task for a moment.
  const Task* next_task(bool on_gpu) {
    const double time = now();
    Rounds& rounds = rounds_[on_gpu];
    int free = rounds.threads;
    double delay = 0, next_end = deadline_;
    for (const Task& task : running_) {
      if (is_overdue(task)) continue;
      if (task.round >= 0) next_end = std::min(next_end, task.end);
      if (task.on_gpu != on_gpu) continue;
      free -= task.width;
      if (task.round >= 0) delay += task.width * std::max(task.end - time, 0.0);
    }
    if (free <= 0) return nullptr;
    rounds.advance(time, delay, [&] { return demands(on_gpu); });
    for (auto booking = rounds.waiting.begin(); booking != rounds.waiting.end(); ++booking) {
      if (has_anneals(booking->problem, rounds.round))
        free -= booking->takes_turns ? 0 : booking->width;  // kept for it
      else if (booking->width <= free)
        return &running_.emplace_back(take(booking, on_gpu));
      else
        break;
    }
    for (const Booking& booking : rounds.waiting)
      if (booking.width > 1) return nullptr;
    return &running_.emplace_back(
        refinement(on_gpu, rounds.waiting.empty() ? deadline_ : next_end));
  }

  void settle(const Task* task) {
    running_.remove_if([&](const Task& each) { return &each == task; });
  }

 private:
  // So that problems still compete where the rounds take all the time.
  static constexpr double kLeastSpare = 0.01;
  // Where threads refine one layout side by side, a task takes at most this share of the time left.
  static constexpr double kTaper = 0.25;

  struct Refinement {
    double longest, claim;
    double spent[kAlgorithms];
  };

  int count() const { return int(problems_.size()); }
  int turbines(int i) const { return int(pools_[i].best().layout.size()); }
  double size(int i) const { return turbines(i) + settings::schedule::base_weight; }
  double weight(int i) const { return std::pow(size(i), settings::schedule::weight_exponent); }

  int strips(int i, TilingRules rules) const {
    const Grid grid = problems_[i].grid();
    return tiling<Jensen>(grid, {0, grid.height}, turbines(i), grid.height, rules).strips;
  }

  std::vector<Demand> demands(bool on_gpu) const {
    int most = 1;
    for (int i = 0; i < count(); ++i) most = std::max(most, strips(i, kGpuTiling));
    std::vector<Demand> list;
    for (int i = 0; i < count(); ++i) {
      const double preference = on_gpu ? gpu_preference(strips(i, kGpuTiling), most) : 1;
      list.push_back(
          {weight(i) * preference, 1, size(i), on_gpu ? 1 : strips(i, kCpuTiling), true});
    }
    return list;
  }

  static bool is_overdue(const Task& task) {
    return task.end + settings::schedule::round_patience < now();
  }

  // Whether some that are running or waiting belong to a round before this one.
  bool has_anneals(int problem, int round) const {
    for (const Task& task : running_)
      if (task.problem == problem && 0 <= task.round && task.round < round && !is_overdue(task))
        return true;
    for (const Rounds& rounds : rounds_)
      for (const Booking& booking : rounds.waiting)
        if (rounds.round < round && booking.problem == problem && now() < rounds.latest(booking))
          return true;
    return false;
  }

  Task take(std::vector<Booking>::iterator booking, bool on_gpu) {
    Rounds& rounds = rounds_[on_gpu];
    const Stage& stage = rounds.stage();
    Pool& pool = pools_[booking->problem];
    const int number = numbers_[{rounds.round, booking->problem}]++,
              anneals = int(std::lround(1 / booking->portion));
    pool.size = std::max(pool.size, size_t(anneals));
    const Task task{booking->problem,
                    stage.algorithm,
                    on_gpu,
                    std::min(now() + booking->seconds, rounds.latest(*booking)),
                    stage.is_fresh ? std::vector<Layout>{} : pool.parents(number, anneals),
                    pool.best().price,
                    rounds.round,
                    stage.heat,
                    number,
                    booking->width};
    rounds.waiting.erase(booking);
    return task;
  }

  // The one that is furthest behind its share, among the problems whose rounds are over if any are.
  Task refinement(bool on_gpu, double latest) {
    namespace schedule = settings::schedule;
    const auto& trust = settings::trust;
    const double most_trust = *std::max_element(trust.begin(), trust.end()), time = now();
    if (rounds_[0].threads + rounds_[1].threads > count())
      latest = std::min(latest, time + kTaper * (deadline_ - time));
    std::tuple<bool, double, int, int, double> best{false, -1, 0, 0, 0};
    for (int i = 0; i < count(); ++i) {
      const bool is_due =
          rounds_[0].is_booked() && !has_anneals(i, std::numeric_limits<int>::max());
      for (int algorithm = 0; algorithm < (on_gpu ? 1 : kAlgorithms); ++algorithm) {
        const Refinement& own = refinements_[i];
        const double seconds =
            std::max(std::min(own.longest * trust[algorithm] / most_trust, latest - time),
                     schedule::min_task_seconds);
        const double priority = trust[algorithm] * own.claim / (own.spent[algorithm] + seconds);
        best = std::max(best, {is_due, priority, i, algorithm, seconds});
      }
    }
    const auto [is_due, priority, problem, algorithm, seconds] = best;
    refinements_[problem].spent[algorithm] += seconds;
    Pool& pool = pools_[problem];
    return {problem,
            algorithm,
            on_gpu,
            std::min(time + seconds, deadline_),
            pool.best_and_donors(algorithm == kAnneal ? schedule::parents : 1),
            pool.best().price};
  }

  const std::vector<Problem>& problems_;
  std::vector<Pool>& pools_;
  const double deadline_;
  Rounds rounds_[2];  // of the CPU, and of the GPUs
  std::vector<Refinement> refinements_;
  std::list<Task> running_;
  std::map<std::pair<int, int>, int> numbers_;  // of anneals, by round and problem
};

}  // namespace windray
