// Layouts from which fresh anneals start. Each leads to other structures.
#pragma once

#include "layout.hpp"

namespace windray {

// A close hexagonal packing, cut to the windiest share of each of its rows.
//
// Wakes between unequal winds never fade, so a hot spot pays only once it is full and the rest of
// its rows is empty. No series of single moves leads there.
inline Layout on_the_windiest(const Grid& grid, double share) {
  // A denser start only takes longer to thin out.
  const double spacing = std::max(std::sqrt(grid.clearance_squared), 4.0);
  const int half_pitch = int(std::ceil(spacing / 2));
  const int row_pitch = int(std::ceil(spacing * std::sqrt(3) / 2));
  Layout cells;
  for (int y = 0; y < grid.height; y += row_pitch) {
    std::vector<float> winds;
    for (int x = 0; x < grid.width; x += half_pitch) winds.push_back(grid.wind_at({x, y}));
    std::sort(winds.begin(), winds.end());
    const float least = winds[size_t((1 - share) * double(winds.size() - 1))];
    for (int x = y / row_pitch % 2 * half_pitch; x < grid.width; x += 2 * half_pitch)
      if (grid.wind_at({x, y}) >= least) cells.push_back({x, y});
  }
  std::stable_sort(cells.begin(), cells.end(),
                   [&](Cell a, Cell b) { return grid.wind_at(a) > grid.wind_at(b); });
  cells.resize(std::min(cells.size(), size_t(grid.max_count)));
  sort_by_row(cells);
  return cells;
}

}  // namespace windray
