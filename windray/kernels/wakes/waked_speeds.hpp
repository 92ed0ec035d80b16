// The speed at every rotor of a real site, in binary64. Lengths are in rotor diameters.
// This judges what the searches find, so it shares no code with them, and is the same on every CPU.
//
// A wake model gives `half_width(ahead)`, beyond which its wake is nothing, and a deficit as the
// product of `shape(ahead, aside)` and `depth(speed at the waking rotor)`.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace windray::wakes {

constexpr double kRotor = 0.5;  // its radius

inline double square(double a) { return a * a; }

struct FlowCases {
  size_t directions, turbines, cases;
  const double *along, *aside;  // each turbine's place, indexed [direction, turbine]
  double* speeds;               // indexed [direction, turbine, case]
};

// Replaces the free speeds by the waked ones. Deficits add as a root of squares.
template <class Wake>
void slow_down(const Wake& wake, const FlowCases& flow) {
  const size_t turbines = flow.turbines, cases = flow.cases;
  std::vector<size_t> order(turbines);
  std::vector<double> x(turbines), y(turbines), strengths(turbines * cases), loads(cases);
  for (size_t d = 0; d < flow.directions; ++d) {
    const double *along = flow.along + d * turbines, *aside = flow.aside + d * turbines;
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return along[a] < along[b]; });
    for (size_t rank = 0; rank < turbines; ++rank) {
      x[rank] = along[order[rank]], y[rank] = aside[order[rank]];
      std::fill(loads.begin(), loads.end(), 0.0);
      for (size_t source = 0; source < rank; ++source) {
        const double ahead = x[rank] - x[source], off = std::abs(y[rank] - y[source]);
        if (off >= wake.half_width(ahead) || ahead <= 0) continue;
        const double share = square(wake.shape(ahead, off));
        for (size_t c = 0; c < cases; ++c) loads[c] += share * strengths[source * cases + c];
      }
      double* own = flow.speeds + (d * turbines + order[rank]) * cases;
      for (size_t c = 0; c < cases; ++c) {
        const double free = own[c];
        own[c] = free - std::sqrt(loads[c]);
        strengths[rank * cases + c] = square(free * wake.depth(own[c]));
      }
    }
  }
}

}  // namespace windray::wakes
