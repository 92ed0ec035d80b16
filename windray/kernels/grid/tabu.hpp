// Tabu search. Each iteration scores the moves in a sample of windows and makes the best one that
// is allowed, even at a loss. A move is tabu if it takes from or gives to a cell that one of the
// last `tenure` moves touched, unless it would beat the best layout of the walk (aspiration).
#pragma once

#include "greedy.hpp"

namespace windray {

struct TabuSettings {
  Rows strip;
  int iterations;
  int tenure;
  int windows;  // sampled in each iteration
  int half_columns, half_rows;
  int candidates;  // in each window
};

// An addition has no origin, and a removal no target.
struct Move {
  Cell origin, target;
};

struct TabuOutcome {
  int moves_made;
  int moves_kept;  // the farm is left as it was after this many, at the best point of the walk
  float gain;
};

template <class Model>
class TabuWalk {
 public:
  // `trail` has room for a move in each iteration. It is both the tabu list and the way back.
  WR_FN TabuWalk(Farm<Model>& farm, Scorer<Model>& scorer, const TabuSettings& settings,
                 Move* trail, Random& random)
      : farm_(farm), scorer_(scorer), settings_(settings), trail_(trail), random_(random) {}

  WR_FN TabuOutcome run() {
    TabuOutcome outcome{0, 0, 0.0f};
    for (int iteration = 0; iteration < settings_.iterations; ++iteration) {
      best_gain_ = kLowest;
      for (int i = 0; i < settings_.windows; ++i) i % 4 ? try_lifting() : try_adding();
      if (best_gain_ <= kForbidden) continue;
      apply(best_move_);
      team::once([&] { trail_[made_] = best_move_; });
      ++made_;
      below_record_ -= best_gain_;
      if (below_record_ < -kNoGain) {
        outcome.gain -= below_record_;
        outcome.moves_kept = made_;
        below_record_ = 0.0f;
      }
    }
    for (int i = made_ - 1; i >= outcome.moves_kept; --i)
      apply({trail_[i].target, trail_[i].origin});
    outcome.moves_made = made_;
    return outcome;
  }

 private:
  static constexpr float kForbidden = kLowest / 2;
  static WR_FN Cell nowhere() { return {-1, -1}; }

  WR_LONG_FN void apply(Move move) {
    if (move.origin.x >= 0) farm_.remove(farm_.find(move.origin));
    if (move.target.x >= 0) farm_.add(move.target);
  }

  WR_FN Window window(Cell centre) const {
    return window_around(centre, 1, settings_.half_columns, settings_.half_rows, farm_.grid,
                         settings_.strip);
  }

  WR_FN void try_adding() {
    if (farm_.full()) return;
    if (scorer_.open(window(random_cell(farm_.grid, settings_.strip, random_))) == 0) return;
    scorer_.sample(settings_.candidates, random_);
    scorer_.template score<Exact>();
    // Idle turbines cost nothing to add, and would trap the walk on a plateau.
    consider(nowhere(), 0.0f, kNoGain);
  }

  WR_FN void try_lifting() {
    const int begin = farm_.first_slot(settings_.strip.begin);
    const int end = farm_.first_slot(settings_.strip.end);
    const int slot = begin + random_.below(end - begin);
    if (slot >= end || !farm_.occupied(slot)) return;
    const Cell origin = farm_.cell(slot);
    scorer_.open(window(origin), slot);
    scorer_.sample(settings_.candidates, random_);
    scorer_.template score<Exact>();
    consider(origin, scorer_.gain(1), kForbidden);
  }

  // Takes the best allowed candidate that gains over `least`, for a turbine that is `worth` now.
  WR_FN void consider(Cell origin, float worth, float least) {
    const Real origin_x = team::splat(float(origin.x)), origin_y = team::splat(float(origin.y));
    const int choice = scorer_.choose([&](Real gain, Real x, Real y, Int) {
      const Real change = gain - worth;
      const Mask tabu = recently_touched(x, y) | recently_touched(origin_x, origin_y);
      const Mask aspires = change > below_record_ + kNoGain;
      const Mask moves = (x != origin_x) | (y != origin_y);
      return moves & (change > least) & (aspires | !tabu) ? change : team::splat(kLowest);
    });
    if (scorer_.gain(choice) <= best_gain_) return;
    best_gain_ = scorer_.gain(choice);
    best_move_ = {origin, choice ? scorer_.cell(choice) : nowhere()};
  }

  WR_FN Mask recently_touched(Real x, Real y) const {
    Mask touched{};
    for (int i = greater(0, made_ - settings_.tenure); i < made_; ++i) {
      const Move move = trail_[i];
      touched |= (x == float(move.origin.x)) & (y == float(move.origin.y));
      touched |= (x == float(move.target.x)) & (y == float(move.target.y));
    }
    return touched & (x >= 0.0f);
  }

  Farm<Model>& farm_;
  Scorer<Model>& scorer_;
  const TabuSettings settings_;
  Move* trail_;
  Random& random_;
  Move best_move_{};
  float best_gain_ = kLowest, below_record_ = 0.0f;
  int made_ = 0;
};

}  // namespace windray
