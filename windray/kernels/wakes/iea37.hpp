// The Gaussian wake of IEA Wind Task 37, whose thrust coefficient is always 8/9.
#pragma once

#include "waked_speeds.hpp"

namespace windray::wakes {

struct Iea37 {
  double k;

  double sigma(double ahead) const { return k * ahead + 1 / std::sqrt(8.0); }
  // Beyond this the wake is under 1e-10 of its depth.
  double half_width(double ahead) const { return 7 * sigma(ahead); }

  double shape(double ahead, double aside) const {
    const double variance = square(sigma(ahead));
    return (1 - std::sqrt(1 - 1 / (9 * variance))) * std::exp(-square(aside) / (2 * variance));
  }

  double depth(double) const { return 1; }
};

}  // namespace windray::wakes
