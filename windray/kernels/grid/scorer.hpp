// Scores many places for one more turbine at once, one lane for each. Every search is built on
// this.
#pragma once

#include "window.hpp"

namespace windray {

// Candidate 0 is to place no turbine; the last is room for a cell that the search names itself.
constexpr int kMaxCandidates = 1 + kWindowColumns * kWindowRows + 1;

// Scratch of a fixed size, shared by the team.
struct Candidates {
  FreeCells free;
  float x[kMaxCandidates + kPadding], y[kMaxCandidates + kPadding];
  float wind[kMaxCandidates + kPadding], gain[kMaxCandidates + kPadding];
};

// Use in order: `open` a window, `offer` or `sample` cells in it, then `score` them.
template <class Model>
class Scorer {
 public:
  WR_FN Scorer(const Farm<Model>& farm, Candidates& candidates) : farm_(farm), list_(candidates) {}

  // Returns the number of free cells, counting those that only the turbine in `lifted` blocks.
  WR_FN int open(const Window& window, int lifted = -1) {
    window_ = window;
    list_.free.find(farm_, window, lifted);
    team::once([&] { list_.x[0] = 0.0f, list_.y[0] = -kFarAway, list_.wind[0] = 0.0f; });
    size_ = 1;
    return list_.free.count();
  }

  WR_FN void offer(Cell cell) {
    team::once([&] { put(size_, cell); });
    ++size_;
  }

  // Offers all the free cells if there are at most `most`, or else that many, evenly spread.
  WR_FN void sample(int most, Random& random) {
    const int free = list_.free.count(), taken = lesser(free, most);
    if (taken == 0) return;
    const int step = (free << 16) / taken, first = random.below(step);
    for (int i = 0; i < size_ + taken; i += team::kWidth) {
      const Int own = team::lanes() + (i - size_);
      const Mask drawn = (own >= 0) & (own < taken);
      Int x, y;
      list_.free.nth(window_, drawn ? (own * step + first) >> 16 : Int{}, x, y);
      const auto fill = [&](float* values, Real fresh) {
        team::store(values + i, own < 0 ? team::load(values + i) : fresh);
      };
      fill(list_.x, team::to_real(x));
      fill(list_.y, team::to_real(y));
      fill(list_.wind, team::gather(farm_.grid.wind, y * farm_.grid.width + x));
    }
    team::sync();
    size_ += taken;
  }

  // Finds what each candidate would add to the farm's power. A lifted turbine must be gone by now.
  template <class Math>
  WR_FN void score() {
    find_neighbours();
    for (int i = 0; i < size_; i += team::kWidth)
      team::store(list_.gain + i,
                  output_with<Math>(team::load(list_.x + i), team::load(list_.y + i),
                                    team::load(list_.wind + i)));
    team::sync();
    const float without = list_.gain[0];
    team::sync();
    for (int i = 0; i < size_; i += team::kWidth)
      team::store(list_.gain + i, Model::kPowerPerOutput * (team::load(list_.gain + i) - without));
    team::sync();
  }

  // Replaces each gain by `revise(gain, x, y, index)`, and returns the candidate with the largest.
  template <class Revise>
  WR_FN int choose(Revise revise) {
    team::sync();
    for (int i = 0; i < size_; i += team::kWidth)
      team::store(list_.gain + i, revise(team::load(list_.gain + i), team::load(list_.x + i),
                                         team::load(list_.y + i), team::lanes() + i));
    team::sync();
    return best();
  }

  WR_FN int best() const { return index_of_largest(list_.gain, size_); }
  WR_FN int size() const { return size_; }
  WR_FN float gain(int i) const { return list_.gain[i]; }
  WR_FN Cell cell(int i) const { return {int(list_.x[i]), int(list_.y[i])}; }

 private:
  WR_FN void put(int i, Cell cell) {
    list_.x[i] = float(cell.x), list_.y[i] = float(cell.y),
    list_.wind[i] = farm_.grid.wind_at(cell);
  }

  // Lists the turbines that wake some cell of the window, and those that some cell would wake.
  WR_FN void find_neighbours() {
    const float west = float(window_.west), east = float(window_.east());
    const int rows = farm_.reach(window_.west, window_.east());
    const int south = window_.south, north = window_.north();
    const int end = farm_.first_slot(north + rows + 1);
    const float *xs = farm_.x, *ys = farm_.y;
    int *upwind = farm_.first_list, *downwind = farm_.second_list, up = 0, down = 0;
    for (int i = farm_.first_slot(south - rows); i < end; i += team::kWidth) {
      const Real x = team::load(xs + i), dy = distance_outside(team::load(ys + i), south, north);
      up = team::append(upwind, up, (x < east) & Model::covers(east - x, dy), i);
      down = team::append(downwind, down, (x > west) & Model::covers(x - west, dy), i);
    }
    upwind_count_ = up, downwind_count_ = down;
    team::sync();
  }

  // The output of a new turbine and of all the window's downwind neighbours.
  template <class Math>
  WR_FN Real output_with(Real x, Real y, Real wind) const {
    Real load = team::splat(kNoLoad);
    for (int i = 0; i < upwind_count_; ++i) {
      const int slot = farm_.first_list[i];
      const Real dx = x - farm_.x[slot];
      const Mask waked = (dx > 0.0f) & Model::covers(dx, team::abs(y - farm_.y[slot]));
      load = Model::template add_term<Math>(load, waked, dx, team::splat(farm_.wind[slot]), wind);
    }
    Real total = team::splat(0.0f);
    for (int i = 0; i < downwind_count_; ++i) {
      const int slot = farm_.second_list[i];
      const Real dx = farm_.x[slot] - x, other = team::splat(farm_.wind[slot]);
      const Mask waked = (dx > 0.0f) & Model::covers(dx, team::abs(y - farm_.y[slot]));
      total += Model::template output<Math>(
          other,
          Model::template add_term<Math>(team::splat(farm_.load[slot]), waked, dx, wind, other));
    }
    return total + Model::template output<Math>(wind, load);
  }

  const Farm<Model>& farm_;
  Candidates& list_;
  Window window_{};
  int size_ = 0, upwind_count_ = 0, downwind_count_ = 0;
};

}  // namespace windray
