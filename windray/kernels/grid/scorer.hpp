// Scores many places for one more turbine at once, one lane for each. Every search is built on
// this.
#pragma once

#include "neighbours.hpp"

namespace windray {

// Candidate 0 is to place no turbine, and candidate 1 to put a lifted turbine back.
constexpr int kMaxCandidates = 2 + (kWindowColumns - 1) * (kWindowRows - 1);  // the widest proposal

// Scratch of a fixed size, shared by the team.
template <class Model>
struct alignas(64) Candidates {
  using List = float[(kMaxCandidates / kPadding + 1) * kPadding];

  List x, y, wind, load, gain, bias;
  Neighbours<Model> neighbours;
  FreeCells free;
};

// Use in order: `open` a window, `sample` cells in it, then `score` them or `draw` one.
// None changes the farm.
template <class Model, class Teams = OneTeam>
class Scorer {
 public:
  WR_FN Scorer(const Farm<Model>& farm, Candidates<Model>& candidates)
      : farm_(farm), list_(candidates) {}

  // All that follows is as if the turbine in slot `lifted`, which lies in the window, were gone.
  // Returns the number of free cells.
  WR_FN int open(const Window& window, int lifted = -1) {
    window_ = window, lifted_ = lifted;
    return free_ = list_.free.find(farm_, window, lifted);
  }

  // Makes at most `most` candidates. If that leaves out free cells, the others are evenly spread.
  WR_FN void sample(int most, Random& random) {
    const int fixed = lifted_ < 0 ? 1 : 2, taken = lesser(free_, most - fixed);
    const Cell own = lifted_ < 0 ? Cell{0, 0} : farm_.cell(lifted_);
    // Rounding must not take the last rank up to the number of free cells.
    const float step = float(free_) / float(greater(taken, 1));
    const float first = step * (0.001f + 0.998f * random.uniform());
    size_ = fixed + taken;
    team::sync();
    for_each_pack([&](int i) {
      const Int rank = team::lanes() + (i - fixed);
      const Mask drawn = team::to_bits(rank) < unsigned(taken);
      const Real spread = team::fma(team::to_real(rank), team::splat(step), team::splat(first));
      Int x, y;
      list_.free.nth(window_, team::truncate(team::keep(drawn, spread)), x, y);
      x = drawn ? x : Int{} + own.x, y = drawn ? y : Int{} + own.y;
      const Mask none = rank == -fixed;
      team::store(list_.x + i, team::to_real(x));
      team::store(list_.y + i, none ? team::splat(-kFarAway) : team::to_real(y));
      team::store(list_.wind + i,
                  team::keep(!none, team::gather(farm_.grid.wind, y * farm_.grid.width + x)));
      team::store(list_.load + i, team::splat(kNoLoad));
      team::store(list_.gain + i, team::splat(0.0f));
    });
  }

  // Finds what each candidate would add to the farm's power.
  template <class Math>
  WR_FN void score() {
    meet_neighbours<Math>();
    for_each_pack([&](int i) { team::store(list_.gain + i, output<Math>(i)); });
    team::sync();
    const float without = list_.gain[0];
    team::sync();
    for_each_pack([&](int i) {
      team::store(list_.gain + i, Model::kPowerPerOutput * (team::load(list_.gain + i) - without));
    });
    team::sync();
  }

  // For `draw`. It comes before the scoring, while the processor waits for the sample's winds.
  template <class Bias>
  WR_FN void set_bias(Bias of_index) {
    for_each_pack([&](int i) { team::store(list_.bias + i, of_index(team::lanes() + i)); });
  }

  // In place of `score`: the candidate with the most gain and bias.
  template <class Math>
  WR_FN int draw() {
    meet_neighbours<Math>();
    Real best = team::splat(kLowest);
    Int where{};
    for_each_pack([&](int i) {
      const Real value = team::fma(output<Math>(i), team::splat(Model::kPowerPerOutput),
                                   team::load(list_.bias + i));
      const Mask better = (value > best) & (team::lanes() < size_ - i);
      best = better ? value : best, where = better ? Int{} + i : where;
    });
    const int lane = team::lowest_bit(team::Selection(best == team::largest(best)).bits);
    team::sync();
    if (size_ <= team::kWidth) return lane;
    return lane + int(team::largest(team::keep(team::lanes() == lane, team::to_real(where))));
  }

  // Replaces each gain by `revise(gain, x, y, index)`, and returns the candidate with the largest.
  template <class Revise>
  WR_FN int choose(Revise revise) {
    team::sync();
    for_each_pack([&](int i) {
      team::store(list_.gain + i, revise(team::load(list_.gain + i), team::load(list_.x + i),
                                         team::load(list_.y + i), team::lanes() + i));
    });
    team::sync();
    return best();
  }

  WR_FN int best() const { return index_of_largest(list_.gain, size_); }
  WR_FN int size() const { return size_; }
  WR_FN float gain(int i) const { return list_.gain[i]; }
  WR_FN Cell cell(int i) const { return {int(list_.x[i]), int(list_.y[i])}; }

 private:
  template <class Math>
  WR_FN void meet_neighbours() {
    const int rows = farm_.reach(window_.west, window_.east());
    const int end = farm_.first_slot(window_.north() + rows + 1);
    Neighbours<Model>& near = list_.neighbours;
    for (int first = farm_.first_slot(window_.south - rows); first < end; first += kListedSlots) {
      const auto count =
          near.list(farm_, window_, lifted_, first, lesser(end, first + kListedSlots));
      for_each_pack([&](int i) {
        const Real x = team::load(list_.x + i), y = team::load(list_.y + i);
        const Real wind = team::load(list_.wind + i);
        const Real load = team::load(list_.load + i), total = team::load(list_.gain + i);
        team::store(list_.load + i,
                    near.template add_terms<Math, Teams>(load, count.upwind, x, y, wind));
        team::store(list_.gain + i,
                    near.template add_outputs<Math, Teams>(total, count.downwind, x, y, wind));
      });
    }
  }

  // Of a pack of candidates, and of all the window's downwind neighbours with each.
  template <class Math>
  WR_FN Real output(int i) const {
    const Real load = Teams::sum(team::load(list_.load + i));
    return Model::template output<Math>(team::load(list_.wind + i), load) +
           Teams::sum(team::load(list_.gain + i));
  }

  template <class Body>
  WR_FN void for_each_pack(Body body) const {
    int i = 0;
    do body(i);
    while ((i += team::kWidth) < size_);
  }

  const Farm<Model> farm_;  // a copy of the view, whose pointers no store can alias
  Candidates<Model>& list_;
  Window window_{};
  int lifted_ = -1, free_ = 0, size_ = 1;
};

}  // namespace windray
