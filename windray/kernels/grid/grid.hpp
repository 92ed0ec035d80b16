// The grid, and the memory that holds one layout on it.
#pragma once

#include "../team/team.hpp"

namespace windray {

struct Cell {
  int x, y;
};

// The rows from `begin` up to but not including `end`.
struct Rows {
  int begin, end;

  WR_HOST_FN int count() const { return end - begin; }
};

struct Grid {
  const float* wind;  // height x width
  int width, height;
  int max_count;
  int clearance_squared;  // the least squared distance between two turbines, at least 1
  int clearance;          // the most rows or columns by which two turbines can clash

  WR_FN float wind_at(Cell cell) const { return wind[cell.y * width + cell.x]; }

  // A bound on the turbines in so many rows: the squares that are too small to hold two.
  WR_HOST_FN int room(int rows) const {
    long long side = 1;
    while (2 * side * side < clearance_squared) ++side;
    const long long squares = (width + side - 1) / side * ((rows + side - 1) / side);
    return squares < max_count ? int(squares) : max_count;
  }

  template <class Length>
  WR_FN auto clashes(Length dx, Length dy) const {
    return dx * dx + dy * dy < float(clearance_squared);
  }
};

// The lengths of a farm's arrays, as the constructor of `Farm` divides them.
WR_HOST_FN int farm_ints(int height, int capacity) { return height + 2 + capacity + 2 * kPadding; }
WR_HOST_FN int farm_floats(int height, int capacity) {
  return 5 * (capacity + kPadding) + 2 * (height + kPadding);
}

// The caller owns the arrays.
struct FarmMemory {
  Grid grid;
  int capacity;  // slots; more than max_count where two layouts overlap while they are spliced
  int* ints;
  float* floats;
};

}  // namespace windray
