// Simulated annealing by heat bath: each step lifts one turbine or none, scores a sample of cells
// in a window, and draws among those cells and "no turbine" with Boltzmann weights. One step can
// thus relocate, remove or add a turbine.
#pragma once

#include "scorer.hpp"
#include "walls.hpp"

namespace windray {

// A kind of step. All fields are integers, so that a table of them is a plain array.
struct Proposal {
  int lifts;  // 1: the window lies around a turbine, which is lifted; 0: it lies anywhere
  int stride, half_columns, half_rows;
  int candidates;
};

struct AnnealSettings {
  Rows strip;
  int steps;
  int exact;  // 1 where the temperature is too low to hide rough arithmetic
  float temperature;
  float reluctance;  // what an empty place is worth, in units of the temperature
  float price_rate;  // how far the price moves in one sweep, in units of the temperature
  float slack;       // how many turbines short of the cap the price holds the farm
};

// Lasts from one call to the next.
struct AnnealState {
  // What each turbine must earn. It rises while the cap binds, so that weak turbines make way.
  float price;
  int steps, moves_scored;  // of the last call
};

template <class Model, class Teams = OneTeam>
class Annealer {
 public:
  WR_FN Annealer(const Farm<Model>& farm, Candidates<Model>& candidates,
                 const AnnealSettings& settings, unsigned long long seed)
      : farm_(farm), scorer_(farm, candidates), settings_(settings), random_(seed) {}

  WR_FN AnnealState run(const Proposal* proposals, int kinds, float price) {
    return run(proposals, kinds, price, [&](int steps, int) { return steps < settings_.steps; });
  }

  // Takes steps while `goes_on(steps so far, moves scored)`.
  template <class GoesOn>
  WR_FN AnnealState run(const Proposal* proposals, int kinds, float price, GoesOn goes_on) {
    const Rows strip = settings_.strip;
    const int turbines = farm_.first_slot(strip.end) - farm_.first_slot(strip.begin);
    const float price_step = settings_.price_rate * settings_.temperature / float(turbines + 16);
    cursor_ = farm_.first_slot(strip.begin) + random_.below(turbines + 1);
    int step = 0;
    for (int kind = 0; strip.count() > 0 && goes_on(step, moves_scored_); ++step) {
      take_step(proposals[kind], price + settings_.reluctance * settings_.temperature);
      kind = kind + 1 < kinds ? kind + 1 : 0;
      const int spare = lesser(farm_.grid.max_count - *farm_.count, 8);
      price += price_step * (settings_.slack - float(spare));
      price = price > 0.0f ? price : 0.0f;
    }
    return {price, step, moves_scored_};
  }

 private:
  WR_FN void take_step(const Proposal& proposal, float empty_worth) {
    const int slot = proposal.lifts ? next_turbine() : -1;
    if (proposal.lifts ? slot < 0 : farm_.full()) return;
    const Cell centre =
        proposal.lifts ? farm_.cell(slot) : random_cell(farm_.grid, settings_.strip, random_);
    const Window window = window_around(centre, proposal.stride, proposal.half_columns,
                                        proposal.half_rows, farm_.grid, settings_.strip);
    if (scorer_.open(window, slot) == 0) return;
    scorer_.sample(proposal.candidates, random_);
    scorer_.set_bias([&](Int index) {
      const Real worth = team::keep(index == 0, team::splat(empty_worth));
      return team::fma(random_.gumbel(), team::splat(settings_.temperature), worth);
    });
    const int choice =
        settings_.exact ? scorer_.template draw<Exact>() : scorer_.template draw<Rough>();
    moves_scored_ += scorer_.size() - 1;
    // A cold turbine is put back all the same, which sums its load afresh.
    if (choice == proposal.lifts && !(proposal.lifts && settings_.exact)) return;
    Teams::once([&] {
      if (proposal.lifts) farm_.remove(slot);
      if (choice) farm_.add(scorer_.cell(choice), slot);
    });
  }

  // The slot to lift, or -1 if the sweep has come to a hole.
  WR_FN int next_turbine() {
    const int begin = farm_.row_start[settings_.strip.begin];
    const int end = farm_.row_start[settings_.strip.end];
    // Sweeping keeps the wind map in cache; uneven strides avoid locking onto the proposal cycle.
    cursor_ += 1 + random_.below(3);
    if (cursor_ >= end || cursor_ < begin) cursor_ = begin + random_.below(lesser(3, end - begin));
    if (cursor_ >= end || !farm_.occupied(cursor_)) return -1;
    if (Walls<Model>(farm_, settings_.strip).can_form()) slide_wall(cursor_);
    return cursor_;
  }

  // On copies, so that the call does not force the originals out of their registers.
  WR_FN void slide_wall(int slot) {
    Farm<Model> farm = farm_;
    Random random(random_.next());
    Teams::once([&] {
      Walls<Model>(farm, settings_.strip).slide(farm.cell(slot), settings_.temperature, random);
    });
  }

  Farm<Model> farm_;  // a copy of the view, whose pointers no store can alias
  Scorer<Model, Teams> scorer_;
  const AnnealSettings settings_;
  Random random_;
  int cursor_ = 0, moves_scored_ = 0;
};

}  // namespace windray
