// What a rotor feels of a wake whose axis lies `aside` from its hub.
#pragma once

#include <algorithm>
#include <cmath>

#include "model.hpp"

namespace windray::wakes {

// Beyond so many standard deviations, a Gaussian wake is under 2e-8 of its depth.
constexpr double kGaussianReach = 6;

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

// The mean of exp(-r^2 / 2 sigma^2) over a rotor. With a = radius^2 / 2 sigma^2 and b likewise for
// `aside`, it is exp(-a - b) times the sum over m >= j >= 0 of a^m b^j / ((m + 1)! j!).
inline double gaussian_mean(double sigma, double aside, double radius) {
  if (aside > kGaussianReach * sigma + radius) return 0;
  const double scale = 0.5 / square(sigma), a = square(radius) * scale, b = square(aside) * scale;
  const double factor = std::exp(-a - b);
  double of_a = 1, of_b = 1, all_of_b = 1, total = 1, inverse = 1;
  for (double m = 1;; ++m) {
    of_b *= b * inverse, all_of_b += of_b;
    inverse = 1 / (m + 1), of_a *= a * inverse;
    const double term = of_a * all_of_b;
    total += term;
    if (!(term * factor > 1e-10 || m * (m - a) < a * b)) return total * factor;
  }
}

// Bastankhah and Porté-Agel's standard deviation at the rotor, over its coefficient.
inline double starting_width(double thrust) {
  const double root = std::sqrt(1 - thrust);
  return std::sqrt((1 + root) / (2 * root));
}

// Twice the induction of momentum theory: the deficit right behind a rotor, as a share.
inline double induction(double thrust) { return 1 - std::sqrt(1 - std::min(thrust, 1.0)); }

// The deficit on the axis of a Gaussian wake that carries this thrust, as a share.
inline double gaussian_depth(double thrust, double sigma) {
  return induction(thrust / (8 * square(sigma)));
}

}  // namespace windray::wakes
