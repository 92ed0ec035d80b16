// One problem, and the binary64 judge of its layouts.
#pragma once

namespace windray {

class Problem {
 public:
  Problem(const double* wind, int width, int height, double spacing, int max_count)
      : exact_(wind), rounded_(wind, wind + size_t(width) * height), spacing_(spacing) {
    const double reach = std::min<double>(spacing, width + height);
    int squared = std::max(1, int(reach * reach) - 1);
    while (std::sqrt(squared) < reach) ++squared;
    grid_ = {nullptr, width, height, max_count, squared, int(std::sqrt(squared - 1))};
    grid_.max_count = room_in(grid_, height);
    std::vector<double> useful;
    for (double speed : rounded_)
      if (speed > 3) useful.push_back(curve(std::min(speed, 12.0)));
    const auto good = useful.begin() + useful.size() * 9 / 10;
    std::nth_element(useful.begin(), good, useful.end());
    unit = useful.empty() ? 2000.0f : float(*good);
  }

  float unit;  // the power of a lone turbine on a good cell

  Grid grid() const {
    Grid grid = grid_;
    grid.wind = rounded_.data();
    return grid;
  }

  bool allows(const Layout& layout) const {
    for (size_t i = 0; i < layout.size(); ++i) {
      const Cell a = layout[i];
      if (a.x < 0 || a.x >= grid_.width || a.y < 0 || a.y >= grid_.height) return false;
      for (size_t j = i + 1; j < layout.size() && layout[j].y - a.y <= spacing_; ++j) {
        const double dx = layout[j].x - a.x, dy = layout[j].y - a.y;
        if (std::sqrt(dx * dx + dy * dy) < std::max(spacing_, 1.0)) return false;
      }
    }
    return int(layout.size()) <= grid_.max_count;
  }

  static bool is_waked(int dx, int dy) { return dx > 0 && 25 * (std::abs(dy) - 2) <= dx; }

  static double deficit(int dx) {
    const double narrowing = 2 / (2 + 0.04 * dx);
    return (1 - std::sqrt(1 - 0.8)) * narrowing * narrowing;
  }

  double power(const Layout& layout) const {
    double total = 0;
    for (Cell target : layout) {
      double load = 0;
      for (Cell source : layout) {
        const int dx = target.x - source.x;
        if (!is_waked(dx, target.y - source.y)) continue;
        const double loss = wind(target) - wind(source) * (1 - deficit(dx));
        load += loss * loss;
      }
      total += curve(wind(target) - std::sqrt(load));
    }
    return total;
  }

 private:
  static double curve(double speed) {
    return speed < 25 ? 2000 * std::clamp((speed - 3) / 9, 0.0, 1.0) : 0;
  }
  double wind(Cell cell) const { return exact_[cell.y * grid_.width + cell.x]; }

  const double* exact_;
  std::vector<float> rounded_;
  double spacing_;
  Grid grid_;
};

inline void sort_by_row(Layout& layout) {
  std::sort(layout.begin(), layout.end(),
            [](Cell a, Cell b) { return std::pair(a.y, a.x) < std::pair(b.y, b.x); });
}

}  // namespace windray
