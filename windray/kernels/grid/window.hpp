// A window is a small block of cells in which a search looks for a place for one turbine.
#pragma once

#include "../team/random.hpp"
#include "farm.hpp"

namespace windray {

constexpr int kWindowColumns = 32;  // one bit each
constexpr int kWindowRows = 8;

struct Window {
  int west, stride, columns;  // the cells lie in every `stride`-th column from `west`
  int south, rows;

  WR_FN int east() const { return west + (columns - 1) * stride; }
  WR_FN int north() const { return south + rows - 1; }
};

// A window around `centre`, cut to the grid and to the rows of the strip.
WR_FN Window window_around(Cell centre, int stride, int half_columns, int half_rows,
                           const Grid& grid, Rows strip) {
  const int left = lesser(half_columns, centre.x / stride);
  const int right = lesser(half_columns, (grid.width - 1 - centre.x) / stride);
  const int south = greater(centre.y - half_rows, strip.begin);
  const int north = lesser(centre.y + half_rows, strip.end - 1);
  return {centre.x - left * stride, stride, left + right + 1, south, north - south + 1};
}

WR_FN Cell random_cell(const Grid& grid, Rows strip, Random& random) {
  const int x = random.below(grid.width);
  return {x, strip.begin + random.below(strip.count())};
}

// How far each value lies outside [low, high].
WR_FN Real distance_outside(Real value, int low, int high) {
  return team::max(team::max(float(low) - value, value - float(high)), team::splat(0.0f));
}

// The cells of a window that keep their distance from every turbine: one word for each row.
struct FreeCells {
  unsigned row_bits[kPadding];
  int before_row[kWindowRows + 1];

  WR_FN int count() const { return before_row[kWindowRows]; }

  // Ignores the turbine in slot `lifted`, if that is not negative.
  template <class Model>
  WR_FN void find(const Farm<Model>& farm, const Window& window, int lifted) {
    int* nearby = farm.first_list;
    const int clearance = farm.grid.clearance;
    const int end = farm.first_slot(window.north() + clearance + 1);
    const float west = float(window.west - clearance), east = float(window.east() + clearance);
    int found = 0;
    team::sync();
    for (int i = farm.first_slot(window.south - clearance); i < end; i += team::kWidth) {
      const Real x = team::load(farm.x + i);
      const Int slot = team::lanes() + i;
      found = team::append(nearby, found,
                           (x >= west) & (x <= east) & (slot < end) & (slot != lifted), i);
    }
    team::sync();
    for (int first = 0; first < kWindowRows; first += team::kWidth) {
      const Int row = team::lanes() + first;
      const Real y = team::to_real(row + window.south);
      Bits free = team::low_bits(row < window.rows ? Int{} + window.columns : Int{});
      for (int i = 0; i < found; ++i)
        free &= ~blocked(farm.grid, window, farm.x[nearby[i]], farm.y[nearby[i]] - y);
      team::store(row_bits + first, free);
    }
    team::once([&] {
      before_row[0] = 0;
      for (int row = 0; row < kWindowRows; ++row)
        before_row[row + 1] = before_row[row] + team::count_bits(row_bits[row]);
    });
  }

  // Each lane's cell, by its rank among the free ones.
  WR_FN void nth(const Window& window, Int rank, Int& x, Int& y) const {
    Int row{}, before{};
    Bits word = Bits{} + row_bits[0];
    for (int next = 1; next < kWindowRows; ++next) {
      const Mask reached = rank >= before_row[next];
      row = reached ? Int{} + next : row;
      before = reached ? Int{} + before_row[next] : before;
      word = reached ? Bits{} + row_bits[next] : word;
    }
    x = team::nth_bit(word, rank - before) * window.stride + window.west;
    y = row + window.south;
  }

 private:
  // The window's columns that are too close to a turbine in column `x`, `dy` rows away.
  static WR_FN Bits blocked(const Grid& grid, const Window& window, float x, Real dy) {
    // The halves keep roots and quotients away from whole numbers, where rounding could tip them.
    const Real room = (float(grid.clearance_squared) - 0.5f) - dy * dy;
    const Real half_chord =
        team::to_real(team::truncate(team::sqrt(team::keep(room > 0.0f, room))));
    const float offset = x - float(window.west - window.stride), step = 1.0f / float(window.stride);
    const auto columns_before = [&](Real edge) {
      const Real columns = team::keep((room > 0.0f) & (edge > 0.0f), edge * step);
      return team::low_bits(team::truncate(team::min(columns, team::splat(kWindowColumns))));
    };
    return columns_before(half_chord + (offset + 0.5f)) ^
           columns_before((offset - 0.5f) - half_chord);
  }
};

}  // namespace windray
