// The rounds of annealing for one partition, the CPU's threads or the GPUs' searches: the
// counterpart of portfolio/rounds.py. Every round closes at a set time, whatever is still running.
#pragma once

#include "../../../kernels/host/timetable.hpp"

namespace windray {

enum Algorithm { kAnneal, kTabu, kBeam, kGreedy, kAlgorithms };

struct Stage {
  Algorithm algorithm;
  double heat;
  bool is_fresh;  // starts from nothing, not from parents
  RoundRules rules;
};

// The rounds of annealing, with one of crystals before the last.
inline std::vector<Stage> stages() {
  namespace schedule = settings::schedule;
  const auto rules = [](double share, int anneals, bool is_long) {
    return RoundRules{share,
                      double(anneals),
                      is_long,
                      schedule::seconds_per_turbine,
                      schedule::saturation,
                      schedule::most_spared,
                      schedule::min_task_seconds};
  };
  std::vector<Stage> list;
  double left = 1;
  for (const settings::Round& round : schedule::rounds) {
    const bool is_long = !list.empty() && &round == &schedule::rounds.back();
    list.push_back({kAnneal, round.heat, list.empty(), rules(round.share, round.anneals, is_long)});
    left -= round.share;
  }
  if (const double share = schedule::crystal_share * left; share > 0 && list.size() > 1)
    list.insert(list.end() - 1, {kBeam, schedule::crystal_heat, false, rules(share, 1, false)});
  const auto unused = [](const Stage& each) { return settings::trust[each.algorithm] == 0; };
  list.erase(std::remove_if(list.begin(), list.end(), unused), list.end());
  return list;
}

class Rounds {
 public:
  int threads = 0;
  int round = -1;
  std::vector<Booking> waiting;

  Rounds(double begin, double deadline) {
    double share = 0;
    for (const Stage& each : stages_)
      closes_.push_back(begin + (share += each.rules.share) * (deadline - begin));
    closes_.push_back(deadline);
  }

  const Stage& stage() const { return stages_[round]; }
  bool is_booked() const { return round + 1 >= int(stages_.size()); }

  // Moves on to the round that is due. `delay` is the thread seconds that earlier anneals still
  // take.
  template <class Demands>
  void advance(double time, double delay, Demands demands) {
    while (true) {
      const auto is_too_late = [&](const Booking& each) {
        return latest(each) - time < each.seconds / 2;
      };
      waiting.erase(std::remove_if(waiting.begin(), waiting.end(), is_too_late), waiting.end());
      if (!waiting.empty() || is_booked()) return;
      ++round;
      waiting =
          book_round(stage().rules, demands(), threads, closes_[round] - time - delay / threads);
    }
  }

  // Problems that take turns may run late, or the last of them would bear every delay.
  double latest(const Booking& booking) const {
    return booking.takes_turns ? (closes_[round] + closes_[round + 1]) / 2 : closes_[round];
  }

 private:
  std::vector<Stage> stages_ = stages();
  std::vector<double> closes_;  // of each round, and then of the run
};

}  // namespace windray
