// Turns one layout into another row by row, which prices every seam between the two in one pass.
#pragma once

#include "farm.hpp"

namespace windray {

// Replaces the strip's turbines from south to north by `cells`, which are sorted by row and lie in
// the strip. A turbine in the way of a new one goes at once. `values[i]` receives the power, less
// `price` for each turbine, once `i` rows are done.
template <class Model>
WR_LONG_FN void morph(Farm<Model>& farm, Rows strip, const Cell* cells, int size, float price,
                      double* values) {
  const int clearance = farm.grid.clearance;
  for (int row = strip.begin, next = 0;; ++row) {
    const double value = farm.value(price);
    team::once([&] { values[row - strip.begin] = value; });
    if (row == strip.end) break;
    farm.clear({row, row + 1});
    for (; next < size && cells[next].y == row; ++next) {
      const Cell at = cells[next];
      const int end = farm.first_slot(row + clearance + 1);
      for (int slot = farm.first_slot(row - clearance); slot < end; ++slot)
        if (farm.grid.clashes(farm.x[slot] - float(at.x), farm.y[slot] - float(at.y)))
          farm.remove(slot);
      farm.add(at);
    }
  }
}

}  // namespace windray
