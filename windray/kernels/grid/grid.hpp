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

  WR_FN int count() const { return end - begin; }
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

// The caller owns the arrays and sizes them by `array_sizes` in devices/farm.py.
struct FarmMemory {
  Grid grid;
  int capacity;  // slots; more than max_count where two layouts overlap while they are spliced
  int* ints;
  float* floats;
};

}  // namespace windray
