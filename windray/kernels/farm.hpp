// A layout with the summed load of every turbine, kept up to date as turbines come and go.
//
// Turbines lie in slots sorted by row, so all that a wake can reach is one contiguous range. A
// removed turbine leaves a hole, which the next new one pulls over to its own row.
#pragma once

#include "team.hpp"

namespace windray {

struct Cell {
  int x, y;
};

// Every `step`-th row from `begin` up to but not including `end`.
struct Rows {
  int begin, end, step;

  WR_FN int count() const { return (end - begin + step - 1) / step; }
};

struct Grid {
  const float* wind;  // height x width
  int width, height;
  int max_count;
  int clearance_squared;  // the least squared distance between two turbines, at least 1
  int clearance;          // the most rows or columns by which two turbines can clash

  WR_FN float wind_at(Cell cell) const { return wind[cell.y * width + cell.x]; }

  template <class Length>
  WR_FN auto clashes(Length dx, Length dy) const {
    return dx * dx + dy * dy < float(clearance_squared);
  }
};

// Added to the row of a hole: out of reach of every wake, and still exact in binary32.
constexpr float kFarAway = 0x1p22f;
// Loads never fall below this, so that their reciprocal square root is finite.
constexpr float kNoLoad = 1e-20f;
// Arrays extend this far past their last entry, so that the widest team can read whole packs.
constexpr int kPadding = 32;

// A view of arrays that the caller owns. `reset` must be called before first use.
template <class Model>
struct Farm {
  Grid grid;
  int capacity;  // above max_count, since two layouts overlap while they are being spliced
  float *x, *y, *wind, *load;     // capacity + kPadding slots
  float* scratch;                 // as many
  int *first_list, *second_list;  // scratch for capacity + 2 * kPadding slot numbers each
  int* row_start;                 // height + 1 entries; unused slots count as row `height`
  int* count;

  WR_FN bool occupied(int slot) const { return y[slot] < kFarAway; }
  WR_FN bool full() const { return *count >= grid.max_count; }
  WR_FN Cell cell(int slot) const { return {int(x[slot]), int(y[slot])}; }
  WR_FN int first_slot(int row) const { return row_start[clamped(row, 0, grid.height)]; }

  // The most rows by which a turbine in these columns can wake, or be waked by, another.
  WR_FN int reach(int west, int east) const {
    return Model::reach(greater(east, grid.width - 1 - west));
  }

  // Starts afresh from cells that are sorted by row.
  WR_FN void reset(const Cell* cells, int size) {
    team::for_each(capacity + kPadding,
                   [&](int slot) { vacate(slot, slot < size ? cells[slot].y : grid.height); });
    team::once([&] {
      for (int row = 0, slot = 0; row <= grid.height; ++row) {
        while (slot < size && cells[slot].y < row) ++slot;
        row_start[row] = slot;
      }
      *count = 0;
    });
    for (int slot = 0; slot < size; ++slot) add(cells[slot], slot);
  }

  // The slot of the turbine on a cell, which must hold one.
  WR_FN int find(Cell at) const {
    int slot = row_start[at.y];
    while (!occupied(slot) || int(x[slot]) != at.x) ++slot;
    return slot;
  }

  // The cell must be clear of other turbines, and a slot free.
  WR_FN void add(Cell at) { add(at, nearest_hole(row_start[at.y])); }

  WR_FN void add(Cell at, int hole) {
    const Real own_wind = team::splat(grid.wind_at(at));
    const int rows = reach(at.x, at.x), end = first_slot(at.y + rows + 1);
    Real own_load = team::splat(0.0f);
    team::sync();
    for (int i = first_slot(at.y - rows); i < end; i += team::kWidth) {
      const Pairs pairs = pair_with(at, own_wind, i);
      team::store(load + i, team::load(load + i) + pairs.given);
      own_load += pairs.received;
    }
    const float summed = team::sum(own_load) + kNoLoad;
    team::once([&] {
      const int slot = pull_hole(hole, at.y);
      x[slot] = float(at.x), y[slot] = float(at.y);
      wind[slot] = grid.wind_at(at), load[slot] = summed;
      ++*count;
    });
  }

  WR_FN void remove(int slot) {
    team::sync();
    for_each_waked(slot, [&](int i, Real relieved) { team::store(load + i, relieved); });
    team::once([&] {
      vacate(slot, int(y[slot]));
      --*count;
    });
  }

  // Removes every turbine from `begin` up to `end`, whatever the strip's step.
  WR_FN void clear(Rows strip) {
    for (int slot = first_slot(strip.begin); slot < first_slot(strip.end); ++slot)
      if (occupied(slot)) remove(slot);
  }

  WR_FN double total_power() const {
    double total = 0.0;
    for (int i = 0; i < row_start[grid.height]; i += team::kWidth)
      total += team::sum(power(team::load(wind + i), team::load(load + i)));
    return total;
  }

  // The power that the farm would lose without this turbine.
  WR_FN float worth(int slot) const {
    Real freed = team::splat(0.0f);
    for_each_waked(slot, [&](int i, Real relieved) {
      const Real other = team::load(wind + i);
      freed += power(other, relieved) - power(other, team::load(load + i));
    });
    return team::largest(power(team::splat(wind[slot]), team::splat(load[slot]))) -
           team::sum(freed);
  }

  static WR_FN Real power(Real own_wind, Real own_load) {
    return Model::template power<Exact>(own_wind, own_load);
  }

  // The terms that a turbine on a cell would give to, and receive from, the pack at slot `first`.
  struct Pairs {
    Real given, received;
  };

  WR_FN Pairs pair_with(Cell at, Real own_wind, int first) const {
    const Real dx = team::load(x + first) - float(at.x), other = team::load(wind + first);
    const Mask downwind = dx > 0.0f;
    const Mask paired =
        Model::covers(team::abs(dx), team::abs(team::load(y + first) - float(at.y)));
    const Real term = stored_term(paired, team::abs(dx), downwind ? own_wind : other,
                                  downwind ? other : own_wind);
    return {team::keep(downwind, term), team::keep(dx < 0.0f, term)};
  }

 private:
  // Rounded to a fixed step, so that removing a turbine undoes adding it to the last bit.
  static WR_FN Real stored_term(Mask waked, Real dx, Real source, Real target) {
    const Real scale = team::splat(Model::kLoadScale);
    return Model::template add_term<Exact>(scale, waked, dx, source, target) - scale;
  }

  // Calls `visit(first slot, loads without this turbine)` for each pack that its wake can reach.
  template <class Visit>
  WR_FN void for_each_waked(int slot, Visit visit) const {
    const Cell at = cell(slot);
    const Real own_x = team::splat(x[slot]), own_y = team::splat(y[slot]);
    const Real own_wind = team::splat(wind[slot]);
    const int rows = Model::reach(grid.width - 1 - at.x), end = first_slot(at.y + rows + 1);
    for (int i = first_slot(at.y - rows); i < end; i += team::kWidth) {
      const Real dx = team::load(x + i) - own_x;
      const Mask waked = (dx > 0.0f) & Model::covers(dx, team::abs(team::load(y + i) - own_y));
      const Real term = stored_term(waked, dx, own_wind, team::load(wind + i));
      visit(i, team::max(team::load(load + i) - term, team::splat(kNoLoad)));
    }
  }

  WR_FN void vacate(int slot, int row) {
    x[slot] = 0.0f, y[slot] = kFarAway + float(row), wind[slot] = 0.0f, load[slot] = kNoLoad;
  }

  WR_FN int nearest_hole(int from) const {
    for (int step = 0;; ++step) {
      if (step < from && !occupied(from - step - 1)) return from - step - 1;
      if (from + step < capacity && !occupied(from + step)) return from + step;
    }
  }

  // Carries a hole to `row` by moving one slot in each row on the way, and returns where it ends.
  WR_FN int pull_hole(int hole, int row) {
    const auto swap_with = [&](int slot) {
      x[hole] = x[slot], y[hole] = y[slot], wind[hole] = wind[slot], load[hole] = load[slot];
      hole = slot;
    };
    int at = int(y[hole] - kFarAway);
    for (; at < row; ++at) swap_with(--row_start[at + 1]);
    for (; at > row; --at) swap_with(row_start[at]++);
    return hole;
  }
};

}  // namespace windray
