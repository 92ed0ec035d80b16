// A turbine's thrust coefficient, which is linear between its points.
#pragma once

#include <cstddef>

namespace windray::wakes {

struct ThrustCurve {
  const double *speeds, *values;
  size_t size;
  double idle;  // beyond the first and last speed

  // The search begins at `i`, and leaves it at the speed's place. Cases mostly come in order.
  double at(double speed, size_t& i) const {
    if (!size || speed < speeds[0] || speed > speeds[size - 1]) return idle;
    while (speed < speeds[i]) --i;
    while (i + 1 < size && speed >= speeds[i + 1]) ++i;
    if (i == size - 1) return values[i];
    const double slope = (values[i + 1] - values[i]) / (speeds[i + 1] - speeds[i]);
    return values[i] + slope * (speed - speeds[i]);
  }
};

}  // namespace windray::wakes
