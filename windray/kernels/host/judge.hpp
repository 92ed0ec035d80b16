// The contest's model in binary64, by which every reported layout is judged. Cells are sorted by
// row.
#pragma once

#include "layout.hpp"

namespace windray::judge {

inline bool is_waked(int dx, int dy) { return (dx > 0) & (25 * (std::abs(dy) - 2) <= dx); }

inline double deficit(int dx) {
  const double narrowing = 2 / (2 + dx / 25.0);
  return (1 - std::sqrt(1 - 0.8)) * (narrowing * narrowing);
}

inline double power_curve(double speed) {
  return speed < 25 ? 2000 * std::clamp((speed - 3) / 9, 0.0, 1.0) : 0;
}

inline void turbine_powers(const double* wind, int width, const Cell* cells, int size,
                           double* powers) {
  std::vector<double> free(size), recovery(width);
  std::vector<int> waking(size);
  for (int i = 0; i < size; ++i) free[i] = wind[size_t(cells[i].y) * width + cells[i].x];
  for (int dx = 0; dx < width; ++dx) recovery[dx] = 1 - deficit(dx);
  const int reach = 2 + (width - 1) / 25;
  for (int i = 0, first = 0, end = 0; i < size; ++i) {
    const Cell at = cells[i];
    while (cells[first].y < at.y - reach) ++first;
    while (end < size && cells[end].y <= at.y + reach) ++end;
    int found = 0;  // listed without a branch, which could not be predicted
    for (int j = first; j < end; ++j)
      waking[found] = j, found += is_waked(at.x - cells[j].x, at.y - cells[j].y);
    double load = 0;
    for (int n = 0; n < found; ++n) {
      const int j = waking[n];
      const double loss = free[i] - free[j] * recovery[at.x - cells[j].x];
      load += loss * loss;
    }
    powers[i] = power_curve(free[i] - std::sqrt(load));
  }
}

// The first two turbines that are too close, or -1 twice.
inline std::pair<int, int> first_clash(const Cell* cells, int size, long long clearance_squared) {
  for (int i = 0; i < size; ++i)
    for (int j = i + 1; j < size; ++j) {
      const long long dx = cells[j].x - cells[i].x, dy = cells[j].y - cells[i].y;
      if (dy * dy >= clearance_squared) break;
      if (dx * dx + dy * dy < clearance_squared) return {i, j};
    }
  return {-1, -1};
}

}  // namespace windray::judge
