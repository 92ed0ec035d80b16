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
  const auto fitting = [&](int room) {  // it divides only near an edge, since that is slow
    return room >= half_columns * stride ? half_columns : room / stride;
  };
  const int left = fitting(centre.x), right = fitting(grid.width - 1 - centre.x);
  const int south = greater(centre.y - half_rows, strip.begin);
  const int north = lesser(centre.y + half_rows, strip.end - 1);
  return {centre.x - left * stride, stride, left + right + 1, south, north - south + 1};
}

WR_FN Cell random_cell(const Grid& grid, Rows strip, Random& random) {
  const int x = random.below(grid.width);
  return {x, strip.begin + random.below(strip.count())};
}

// Turbines are listed from so many slots at a time, so that the lists have a fixed size.
constexpr int kListedSlots = team::kWidth < 32 ? 256 : 64;
using SlotList = float[kListedSlots + kPadding];

// The cells of a window that keep their distance from every turbine: one word for each row.
struct FreeCells {
  unsigned row_bits[kPadding];
  SlotList near_x, near_y;

  // Ignores the turbine in slot `lifted`, if that is not negative. Returns the number of cells.
  template <class Model>
  WR_FN int find(const Farm<Model>& farm, const Window& window, int lifted) {
    constexpr int kPacks = (kWindowRows + team::kWidth - 1) / team::kWidth;
    const int clearance = farm.grid.clearance;
    const int end = farm.first_slot(window.north() + clearance + 1);
    const float west = float(window.west - clearance), east = float(window.east() + clearance);
    const float north = float(window.north() + clearance);
    const float step = 1.0f / float(window.stride), origin = float(window.west - window.stride);
    Bits free[kPacks];
    for (int pack = 0; pack < kPacks; ++pack)
      free[pack] = team::low_bits(
          team::lanes() + pack * team::kWidth < window.rows ? Int{} + window.columns : Int{});
    for (int i = farm.first_slot(window.south - clearance); i < end;) {
      int found = 0;
      team::sync();
      for (const int last = lesser(end, i + kListedSlots); i < last; i += team::kWidth) {
        const Real x = team::load(farm.x + i), y = team::load(farm.y + i);
        const team::Selection near((x >= west) & (x <= east) & (y <= north) &
                                   (team::lanes() != lifted - i));
        near.store(near_x + found, x - origin), near.store(near_y + found, y);
        found += team::count_bits(near.bits);
      }
      team::sync();
      for (int j = 0; j < found; ++j)
        for (int pack = 0; pack < kPacks; ++pack) {
          const int dy = window.south + pack * team::kWidth - int(near_y[j]);
          const Real half_chord = team::load(farm.half_chord + dy);
          free[pack] &= columns_before(near_x[j] - half_chord, step) |
                        ~columns_before(near_x[j] + half_chord, step);
        }
    }
    team::sync();
    for (int pack = 0; pack < kPacks; ++pack)
      team::store(row_bits + pack * team::kWidth, free[pack]);
    team::sync();
    int count = 0;
    for (int row = 0; row < kWindowRows; ++row) count += team::count_bits(row_bits[row]);
    return count;
  }

  // Each lane's cell, by its rank among the free ones.
  WR_FN void nth(const Window& window, Int rank, Int& x, Int& y) const {
    Int row{}, before{};
    for (int next = 1, count = 0; next < kWindowRows; ++next) {
      count += team::count_bits(row_bits[next - 1]);
      const Mask reached = rank >= count;
      row = reached ? Int{} + next : row;
      before = reached ? Int{} + count : before;
    }
    const Bits word = team::bits_of(team::look_up(row_bits, row));
    x = team::nth_bit(word, rank - before) * window.stride + window.west;
    y = row + window.south;
  }

 private:
  // An edge lies halfway between two columns, so rounding cannot tip the quotient.
  static WR_FN Bits columns_before(Real edge, float step) {
    return team::low_bits(team::truncate(team::max(edge * step, team::splat(0.0f))));
  }
};

}  // namespace windray
