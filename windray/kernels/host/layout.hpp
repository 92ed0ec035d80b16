// This folder holds what the solver and the exported submission share beside the inner loops. It
// runs on the host alone, and may use the standard library.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "../grid/grid.hpp"

namespace windray {

using Layout = std::vector<Cell>;  // sorted by row, then column

inline void sort_by_row(Layout& layout) {
  std::sort(layout.begin(), layout.end(),
            [](Cell a, Cell b) { return std::pair(a.y, a.x) < std::pair(b.y, b.x); });
}

}  // namespace windray
