// Jensen's wake: a top hat, whose depth follows the thrust at the waked speed.
#pragma once

#include "thrust.hpp"
#include "waked_speeds.hpp"

namespace windray::wakes {

struct Jensen {
  double k;
  bool overlap;
  ThrustCurve thrust;

  double half_width(double ahead) const { return (overlap ? 2 : 1) * kRotor + k * ahead; }

  double shape(double ahead, double aside) const {
    const double radius = kRotor + k * ahead;
    return square(kRotor / radius) * (overlap ? covered(radius, aside) : 1);
  }

  double depth(double speed) const { return thrust.induction(speed); }

  // The share of a rotor that lies in a wake at least as wide as itself.
  static double covered(double radius, double aside) {
    if (aside <= radius - kRotor) return 1;
    const auto segment = [&](double own, double other) {
      const double cosine = (square(aside) + square(own) - square(other)) / (2 * aside * own);
      const double angle = std::acos(std::clamp(cosine, -1.0, 1.0));
      return square(own) * (angle - std::sin(2 * angle) / 2);
    };
    return (segment(radius, kRotor) + segment(kRotor, radius)) / (M_PI * square(kRotor));
  }
};

}  // namespace windray::wakes
