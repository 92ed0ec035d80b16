// A layout with the summed load of every turbine, kept up to date as turbines come and go.
//
// Turbines lie in slots sorted by row, so all that a wake can reach is one contiguous range. A
// removed turbine leaves a hole, which the next new one pulls over to its own row.
#pragma once

#include "grid.hpp"

namespace windray {

// Added to the row of a hole: out of reach of every wake, and still exact in binary32.
constexpr float kFarAway = 0x1p22f;
// Loads never fall below this, so that their reciprocal square root is finite.
constexpr float kNoLoad = 1e-20f;

// The rows beyond a strip that a change in it can touch.
template <class Model>
WR_HOST_FN int halo_of(const Grid& grid) {
  return greater(Model::reach(grid.width - 1), grid.clearance);
}

// A view of a `FarmMemory`, which `reset` must fill before first use.
template <class Model>
struct Farm {
  Grid grid;
  int capacity;
  float *x, *y, *wind, *load, *scratch;  // one entry for each slot
  float* half_chord;                     // for each difference in rows; see `tabulate_chords`
  int* count;
  int* row_start;  // height + 1 entries; unused slots count as row `height`
  int* listed;     // scratch for slot numbers

  explicit WR_FN Farm(const FarmMemory& memory) : grid(memory.grid), capacity(memory.capacity) {
    const int slots = capacity + kPadding;
    x = memory.floats, y = x + slots, wind = y + slots, load = wind + slots, scratch = load + slots;
    half_chord = scratch + slots + grid.height + kPadding;
    count = memory.ints, row_start = count + 1, listed = row_start + grid.height + 1;
  }

  WR_FN bool occupied(int slot) const { return y[slot] < kFarAway; }
  WR_FN bool full() const { return *count >= grid.max_count; }
  WR_FN Cell cell(int slot) const { return {int(x[slot]), int(y[slot])}; }
  WR_FN int first_slot(int row) const { return row_start[clamped(row, 0, grid.height)]; }

  // The most rows by which a turbine in these columns can wake, or be waked by, another.
  WR_FN int reach(int west, int east) const {
    return Model::reach(greater(east, grid.width - 1 - west));
  }

  WR_FN int halo() const { return halo_of<Model>(grid); }

  // Starts afresh from cells that are sorted by row.
  WR_LONG_FN void reset(const Cell* cells, int size) {
    arrange(size, [&](int i) { return cells[i]; });
    for (int slot = 0; slot < size; ++slot) measure(slot);
  }

  // Puts `cell_of(i)`, which must be sorted by row, into slot `i`. The loads are left to be set.
  template <class CellOf>
  WR_FN void arrange(int size, CellOf cell_of) {
    tabulate_chords();
    fill_slots(size, capacity + kPadding, cell_of);
  }

  // The same for a farm that is in use, whose unused slots need no clearing.
  template <class CellOf>
  WR_FN void rearrange(int size, CellOf cell_of) {
    fill_slots(size, greater(size, row_start[grid.height]) + 1, cell_of);
  }

  // Sums a turbine's load from nothing. Teams may do this for different slots at the same time.
  WR_FN void measure(int slot) {
    const float summed = meet(cell(slot), [](int, Real) {});
    team::once([&] { load[slot] = summed; });
  }

  // Lists the occupied slots of a strip in order, and returns their number.
  WR_FN int list(Rows strip, int* slots) const {
    const int end = first_slot(strip.end);
    int found = 0;
    team::sync();
    for (int i = first_slot(strip.begin); i < end; i += team::kWidth)
      found =
          team::append(slots, found, (team::load(y + i) < kFarAway) & (team::lanes() + i < end), i);
    team::sync();
    return found;
  }

  // The slot of the turbine on a cell of the grid, or -1.
  WR_FN int find(Cell at) const {
    for (int slot = row_start[at.y]; slot < row_start[at.y + 1]; ++slot)
      if (occupied(slot) && int(x[slot]) == at.x) return slot;
    return -1;
  }

  // The cell must be clear of other turbines, and a slot free: `hole`, unless that is negative.
  WR_FN void add(Cell at, int hole = -1) {
    if (hole < 0) hole = nearest_hole(row_start[at.y]);
    const float summed =
        meet(at, [&](int i, Real given) { team::store(load + i, team::load(load + i) + given); });
    team::once([&] {
      occupy(pull_hole(hole, at.y), at, summed);
      ++*count;
    });
  }

  WR_FN void remove(int slot) {
    team::sync();
    for_each_waked(slot, [&](int i, Real without) { team::store(load + i, without); });
    team::once([&] {
      vacate(slot, int(y[slot]));
      --*count;
    });
  }

  WR_LONG_FN void clear(Rows strip) {
    for (int slot = first_slot(strip.begin); slot < first_slot(strip.end); ++slot)
      if (occupied(slot)) remove(slot);
  }

  WR_FN double total_power() const { return power_around({0, grid.height}); }

  // The power of these rows, and of the few slots after them that fill the last pack.
  WR_FN double power_around(Rows rows) const {
    double total = 0.0;
    for (int i = first_slot(rows.begin); i < first_slot(rows.end); i += team::kWidth)
      total += team::sum(power(team::load(wind + i), team::load(load + i)));
    return total;
  }

  // The power, less `price` for each turbine.
  WR_FN double value(float price) const { return total_power() - double(price) * *count; }

  // The power that the farm would lose without this turbine.
  WR_FN float worth(int slot) const {
    Real freed = team::splat(0.0f);
    for_each_waked(slot, [&](int i, Real without) {
      const Real other = team::load(wind + i);
      freed += power(other, without) - power(other, team::load(load + i));
    });
    return team::largest(power(team::splat(wind[slot]), team::splat(load[slot]))) -
           team::sum(freed);
  }

  static WR_FN Real power(Real own_wind, Real own_load) {
    return Model::kPowerPerOutput *
           (Model::template output<Exact>(own_wind, own_load) - Model::kIdleOutput);
  }

  // Returns the load that a turbine on a cell would bear, and calls `visit(first slot, terms)` with
  // what it would add to each pack within its reach.
  template <class Visit>
  WR_FN float meet(Cell at, Visit visit) const {
    const Real own_wind = team::splat(grid.wind_at(at));
    const int rows = reach(at.x, at.x), end = first_slot(at.y + rows + 1);
    Real own_load = team::splat(0.0f);
    team::sync();
    for (int i = first_slot(at.y - rows); i < end; i += team::kWidth) {
      const Real dx = team::load(x + i) - float(at.x), other = team::load(wind + i);
      const Mask downwind = dx > 0.0f;
      const Real term = stored_term(team::abs(dx), aside(i, at), downwind ? own_wind : other,
                                    downwind ? other : own_wind);
      visit(i, team::keep(downwind, term));
      own_load += team::keep(dx < 0.0f, term);
    }
    return team::sum(own_load) + kNoLoad;
  }

  // The term of a turbine `dx` columns upwind and `aside` columns north or south, if it has one.
  // It is rounded to a fixed step, so that removing a turbine undoes adding it to the last bit.
  static WR_FN Real stored_term(Real dx, Real aside, Real source, Real target) {
    const Real scale = team::splat(Model::kLoadScale), range = dx + Model::kApex;
    const Mask waked = Model::covers(range, aside);
    return Model::add_term(scale, waked, Model::template recovery<Exact>(range), source, target) -
           scale;
  }

  static WR_FN Real less(Real summed, Real term) {
    return team::max(summed - term, team::splat(kNoLoad));
  }

 private:
  // Calls `visit(first slot, loads without this turbine)` for each pack that its wake can reach.
  template <class Visit>
  WR_FN void for_each_waked(int slot, Visit visit) const {
    const Cell at = cell(slot);
    const int rows = Model::reach(grid.width - 1 - at.x), end = first_slot(at.y + rows + 1);
    const Real own_wind = team::splat(wind[slot]);
    for (int i = first_slot(at.y - rows); i < end; i += team::kWidth) {
      const Real term = stored_term(team::load(x + i) - float(at.x), aside(i, at), own_wind,
                                    team::load(wind + i));
      visit(i, less(team::load(load + i), term));
    }
  }

  WR_FN Real aside(int first, Cell from) const {
    return (team::load(y + first) - float(from.y)) * Model::kColumnsPerRow;
  }

  // How far east and west a turbine blocks a row `dy` away: half a column beyond the last cell that
  // is too close, or less than nothing. Only the rows that a window can ask for are filled.
  WR_FN void tabulate_chords() {
    const int most = lesser(grid.clearance, grid.height) + kPadding;
    team::for_each(2 * most, [&](int i) {
      const long long dy = i - most, room = grid.clearance_squared - 1 - dy * dy;
      long long columns = room < 0 ? -1 : int(team::sqrt(float(room))) + 1;
      while (columns >= 0 && columns * columns > room) --columns;
      half_chord[dy] = float(columns) + 0.5f;
    });
  }

  template <class CellOf>
  WR_FN void fill_slots(int size, int slots, CellOf cell_of) {
    team::for_each(slots, [&](int slot) {
      slot < size ? occupy(slot, cell_of(slot), kNoLoad) : vacate(slot, grid.height);
      if (slot > size) return;
      const int last_row = slot < size ? cell_of(slot).y : grid.height;
      for (int row = slot ? cell_of(slot - 1).y + 1 : 0; row <= last_row; ++row)
        row_start[row] = slot;
    });
    team::once([&] { *count = size; });
  }

  WR_FN void occupy(int slot, Cell at, float summed) {
    x[slot] = float(at.x), y[slot] = float(at.y), wind[slot] = grid.wind_at(at),
    load[slot] = summed;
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
