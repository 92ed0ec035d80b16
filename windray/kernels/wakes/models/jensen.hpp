// Jensen's wake: a top hat, whose depth follows the thrust at the waked speed.
#pragma once

#include "../waked_speeds.hpp"

namespace windray::wakes {

struct Jensen {
  static constexpr ModelInfo kInfo{"jensen", "Jensen", Sum::kRootOfSquares, 0.04, true, false};
  using Wake = double;  // the square of the deficit right behind the rotor
  Options options;

  explicit Jensen(const Options& given) : options(given) {}

  Wake wake(const Inflow& at) const { return square(at.free_speed * induction(at.thrust)); }
  Cone cone(Wake) const { return {kRotor, options.k}; }

  void add(const Gap& gap, const Wake* wakes, const Receiver& rotor) const {
    const double radius = kRotor + options.k * gap.ahead;
    const double felt = covered(radius, gap.aside, options.overlap ? gap.radius : 0);
    const double share = square(square(kRotor / radius) * felt);
    for (size_t c = 0; c < rotor.cases; ++c) rotor.loads[c] += share * wakes[c];
  }
};

inline const Registered<Jensen> jensen;

}  // namespace windray::wakes
