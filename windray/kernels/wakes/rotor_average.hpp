// What a rotor feels of a wake whose axis lies `aside` from its hub.
#pragma once

#include <algorithm>
#include <cmath>

#include "model.hpp"

namespace windray::wakes {

// The share of a rotor that lies within `wake_radius` of the axis.
inline double covered(double wake_radius, double aside, double radius) {
  if (aside >= wake_radius + radius) return 0;
  if (aside <= wake_radius - radius) return 1;
  if (aside <= radius - wake_radius) return square(wake_radius / radius);
  const auto segment = [&](double own, double other) {
    const double cosine =
        std::clamp((square(aside) + square(own) - square(other)) / (2 * aside * own), -1.0, 1.0);
    return square(own) * (std::acos(cosine) - cosine * std::sqrt(1 - square(cosine)));
  };
  return (segment(wake_radius, radius) + segment(radius, wake_radius)) / (M_PI * square(radius));
}

// Twice the induction of momentum theory: the deficit right behind a rotor, as a share.
inline double induction(double thrust) { return 1 - std::sqrt(1 - std::min(thrust, 1.0)); }

}  // namespace windray::wakes
