// One problem of the contest.
#pragma once

#include "../../../kernels/host/judge.hpp"

namespace windray {

class Problem {
 public:
  // It copies the wind, since threads may still be at work when the organisers' code frees it.
  Problem(const double* wind, int width, int height, double spacing, int max_count)
      : exact_(wind, wind + size_t(width) * height), rounded_(exact_.begin(), exact_.end()) {
    const double reach = std::min<double>(spacing, width + height);
    int squared = std::max(1, int(reach * reach) - 1);
    while (std::sqrt(squared) < reach) ++squared;
    grid_ = {nullptr, width, height, max_count, squared, int(std::sqrt(squared - 1))};
    grid_.max_count = grid_.room(height);
    std::vector<double> useful;
    for (double speed : rounded_)
      if (speed > 3) useful.push_back(judge::power_curve(std::min(speed, 12.0)));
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
    for (Cell at : layout)
      if (at.x < 0 || at.x >= grid_.width || at.y < 0 || at.y >= grid_.height) return false;
    const int size = int(layout.size());
    return size <= grid_.max_count &&
           judge::first_clash(layout.data(), size, grid_.clearance_squared).first < 0;
  }

  double power(const Layout& layout) const {
    std::vector<double> powers(layout.size());
    judge::turbine_powers(exact_.data(), grid_.width, layout.data(), int(layout.size()),
                          powers.data());
    double total = 0;
    for (double each : powers) total += each;
    return total;
  }

 private:
  std::vector<double> exact_;
  std::vector<float> rounded_;
  Grid grid_;
};

}  // namespace windray
