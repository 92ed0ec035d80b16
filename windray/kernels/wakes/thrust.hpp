// A turbine's thrust coefficient, which is linear between its points.
#pragma once

#include <algorithm>

namespace windray::wakes {

struct ThrustCurve {
  const double *speeds, *values;
  size_t size;
  double idle;  // beyond the first and last speed

  double at(double speed) const {
    if (!size || speed < speeds[0] || speed > speeds[size - 1]) return idle;
    const size_t i = std::upper_bound(speeds, speeds + size, speed) - speeds - 1;
    if (i == size - 1) return values[i];
    const double slope = (values[i + 1] - values[i]) / (speeds[i + 1] - speeds[i]);
    return values[i] + slope * (speed - speeds[i]);
  }
};

}  // namespace windray::wakes
