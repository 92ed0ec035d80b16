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
  int moves_scored;  // by the last call
};

template <class Model>
class Annealer {
 public:
  WR_FN Annealer(Farm<Model>& farm, Scorer<Model>& scorer, const AnnealSettings& settings,
                 Random& random)
      : farm_(farm), scorer_(scorer), settings_(settings), random_(random) {}

  WR_FN AnnealState run(const Proposal* proposals, int kinds, float price) {
    const Rows strip = settings_.strip;
    const int turbines = farm_.first_slot(strip.end) - farm_.first_slot(strip.begin);
    const float price_step = settings_.price_rate * settings_.temperature / float(turbines + 16);
    cursor_ = farm_.first_slot(strip.begin) + random_.below(turbines + 1);
    for (int step = 0, kind = 0; step < settings_.steps; ++step) {
      empty_worth_ = price + settings_.reluctance * settings_.temperature;
      const Proposal& proposal = proposals[kind];
      kind = kind + 1 < kinds ? kind + 1 : 0;
      proposal.lifts ? relocate(proposal) : insert(proposal);
      const int spare = lesser(farm_.grid.max_count - *farm_.count, 8);
      price += price_step * (settings_.slack - float(spare));
      price = price > 0.0f ? price : 0.0f;
    }
    return {price, moves_scored_};
  }

 private:
  WR_FN void relocate(const Proposal& proposal) {
    const int begin = farm_.first_slot(settings_.strip.begin);
    const int end = farm_.first_slot(settings_.strip.end);
    // Sweeping keeps the wind map in cache; uneven strides avoid locking onto the proposal cycle.
    cursor_ += 1 + random_.below(3);
    if (cursor_ >= end || cursor_ < begin) cursor_ = begin + random_.below(lesser(3, end - begin));
    const int slot = cursor_;
    if (slot >= end || !farm_.occupied(slot)) return;
    if (Walls<Model>(farm_, settings_.strip).can_form()) slide_wall(slot);
    const Cell from = farm_.cell(slot);
    scorer_.open(window(from, proposal), slot);
    scorer_.offer(from);
    scorer_.sample(proposal.candidates - 2, random_);
    farm_.remove(slot);
    if (const int choice = draw()) farm_.add(scorer_.cell(choice), slot);
  }

  // On copies, so that the call does not force the originals out of their registers.
  WR_FN void slide_wall(int slot) {
    Farm<Model> farm = farm_;
    Random random(random_.next());
    Walls<Model>(farm, settings_.strip).slide(farm.cell(slot), settings_.temperature, random);
  }

  WR_FN void insert(const Proposal& proposal) {
    if (farm_.full()) return;
    const Cell centre = random_cell(farm_.grid, settings_.strip, random_);
    if (scorer_.open(window(centre, proposal)) == 0) return;
    scorer_.sample(proposal.candidates - 1, random_);
    if (const int choice = draw()) farm_.add(scorer_.cell(choice));
  }

  WR_FN Window window(Cell centre, const Proposal& proposal) const {
    return window_around(centre, proposal.stride, proposal.half_columns, proposal.half_rows,
                         farm_.grid, settings_.strip);
  }

  WR_FN int draw() {
    settings_.exact ? scorer_.template score<Exact>() : scorer_.template score<Rough>();
    moves_scored_ += scorer_.size() - 1;
    return scorer_.choose([&](Real gain, Real, Real, Int index) {
      const Real worth = index == 0 ? team::splat(empty_worth_) : gain;
      return team::fma(random_.gumbel(), team::splat(settings_.temperature), worth);
    });
  }

  Farm<Model>& farm_;
  Scorer<Model>& scorer_;
  const AnnealSettings settings_;
  Random& random_;
  float empty_worth_ = 0.0f;
  int cursor_ = 0, moves_scored_ = 0;
};

}  // namespace windray
