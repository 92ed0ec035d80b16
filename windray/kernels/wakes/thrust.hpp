// A turbine's thrust coefficient, which is linear between its points.
#pragma once

#include <algorithm>
#include <cmath>

namespace windray::wakes {

struct ThrustCurve {
  const double *speeds, *values;
  size_t size;
  double idle;  // beyond the first and last speed

  double at(double speed) const {
    if (speed < speeds[0] || speed > speeds[size - 1]) return idle;
    const size_t i = std::upper_bound(speeds, speeds + size, speed) - speeds - 1;
    if (i == size - 1) return values[i];
    const double slope = (values[i + 1] - values[i]) / (speeds[i + 1] - speeds[i]);
    return values[i] + slope * (speed - speeds[i]);
  }

  // The deficit right behind the rotor, as a share of the free speed.
  double induction(double speed) const { return 1 - std::sqrt(1 - std::min(at(speed), 1.0)); }
};

}  // namespace windray::wakes
