// One anneal on one or many CPU threads. Many take a strip each, as a GPU's blocks do.
#pragma once

#include <algorithm>
#include <utility>

#include "../grid/anneal.hpp"
#include "../grid/decomposition.hpp"
#include "thread_group.hpp"

namespace windray {

struct GroupSettings {
  int width;    // the most strips
  int threads;  // that really run them; fewer than that in a simulation
  // 1: a strip stops at its quota, so that a seed repeats. 0: it goes on until all have met theirs.
  int repeatable;
  int steps_per_turbine;  // from one exchange, in which each strip sees the others' moves, to the
                          // next
  TilingRules rules;
};

struct GroupOutcome {
  float price;
  long steps;  // on all strips
  long work;   // the time taken, as the steps and moves that one thread would have managed in it
};

template <class Model>
class GroupAnnealer {
 public:
  explicit GroupAnnealer(GroupSettings settings)
      : settings_(settings),
        candidates_(settings.width),
        states_(settings.width),
        group_(settings.threads) {}

  // Each strip takes about `slice.steps` steps.
  GroupOutcome run(Farm<Model>& farm, const AnnealSettings& slice, const Proposal* proposals,
                   int kinds, float price, unsigned long long seed) {
    Decomposition tiles =
        tiling<Model>(farm.grid, slice.strip, *farm.count, settings_.width, settings_.rules);
    if (tiles.strips == 1) {
      const AnnealState state =
          anneal(farm, candidates_[0], slice, proposals, kinds, price, seed, {});
      return {state.price, state.steps, state.steps + state.moves_scored};
    }
    ints_.resize(std::max(ints_.size(), size_t(tiles.strips) * tiles.ints_each));
    floats_.resize(std::max(floats_.size(), size_t(tiles.strips) * tiles.floats_each));
    cells_.resize(farm.capacity);
    tiles.ints = ints_.data(), tiles.floats = floats_.data();
    const long turbines = 1l * *farm.count * slice.strip.count() / farm.grid.height / tiles.strips;
    const long steps_each = settings_.steps_per_turbine * std::max(turbines, kFewTurbines);
    const int exchanges = int(std::max((slice.steps + steps_each / 2) / steps_each, 1l));
    GroupOutcome outcome{price, 0, 0};
    Random random(seed);
    for (int exchange = 0; exchange < exchanges; ++exchange) {
      tiles.seed = random.seed();
      std::atomic<int> short_of_quota = tiles.strips;
      const Quota quota{slice.steps / exchanges * kWorkPerStep, &short_of_quota};
      group_.for_each(tiles.strips, [&](int i) {
        Subdomain<Model> own(farm, tiles, i);
        own.copy(farm, tiles, i);
        AnnealSettings conditions = slice;
        conditions.strip = own.strip, conditions.slack = tiles.slack_each(slice.slack);
        states_[i] = anneal(own.farm, candidates_[i], conditions, proposals, kinds, outcome.price,
                            tiles.seed_of(i), quota);
      });
      gather(farm, tiles, cells_.data());
      const long count = *farm.count;
      group_.for_each(tiles.strips, [&](int i) {
        for (long slot = count * i / tiles.strips; slot < count * (i + 1) / tiles.strips; ++slot)
          farm.measure(int(slot));
      });
      outcome.price = 0;
      for (int i = 0; i < tiles.strips; ++i)
        outcome.price += states_[i].price / float(tiles.strips), outcome.steps += states_[i].steps;
      outcome.work += quota.work + exchange_work(count, tiles.strips);
    }
    return outcome;
  }

 private:
  // Strips get equal work, not equal steps, since a step that finds nothing to score is nearly
  // free.
  struct Quota {
    int work;
    std::atomic<int>* short_of_it;  // how many strips are; null where steps are counted instead
  };

  static constexpr int kWorkPerStep = 12, kMostQuotas = 3;
  static constexpr long kFewTurbines = 16;

  // Two waits, gathering on one thread, and copying and measuring on all.
  static long exchange_work(long turbines, int strips) {
    return 120 + turbines / 4 + 3 * turbines / strips;
  }

  WR_LONG_FN AnnealState anneal(const Farm<Model>& farm, Candidates<Model>& candidates,
                                const AnnealSettings& slice, const Proposal* proposals, int kinds,
                                float price, unsigned long long seed, Quota quota) const {
    bool has_met_quota = false;
    const auto goes_on = [&](int steps, int scored) {
      if (!quota.short_of_it) return steps < slice.steps;
      if (steps + scored < quota.work) return true;
      if (!std::exchange(has_met_quota, true)) --*quota.short_of_it;
      return !settings_.repeatable && *quota.short_of_it > 0 &&
             steps + scored < kMostQuotas * quota.work;
    };
    const AnnealState state =
        Annealer<Model>(farm, candidates, slice, seed).run(proposals, kinds, price, goes_on);
    if (quota.short_of_it && !has_met_quota) --*quota.short_of_it;  // an empty strip
    return state;
  }

  const GroupSettings settings_;
  std::vector<Candidates<Model>> candidates_;
  std::vector<AnnealState> states_;
  std::vector<int> ints_;
  std::vector<float> floats_;
  std::vector<Cell> cells_;
  ThreadGroup group_;
};

}  // namespace windray
