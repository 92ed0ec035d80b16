// The Gaussian wake of IEA Wind Task 37, whose thrust coefficient is always 8/9.
#pragma once

#include "../waked_speeds.hpp"

namespace windray::wakes {

struct Iea37 {
  static constexpr ModelInfo kInfo{"iea37", "IEA37 Gaussian", Sum::kRootOfSquares, 0.0324555, false,
                                   false};
  static constexpr double kStart = M_SQRT1_2 / 2;
  using Wake = double;  // the square of the free speed
  double k;

  explicit Iea37(const Options& given) : k(given.k) {}

  Wake wake(const Inflow& at) const { return square(at.free_speed); }
  // Wider than usual, since the published records are compared to ten digits.
  Cone cone(Wake) const { return {7 * kStart, 7 * k}; }

  void add(const Gap& gap, const Wake* wakes, const Receiver& rotor) const {
    const double sigma = k * gap.ahead + kStart;
    if (gap.aside >= 7 * sigma) return;  // a mere trace would stop a rotor at its cut-in speed
    const double share =
        square(induction(1 / (9 * square(sigma)))) * std::exp(-square(gap.aside / sigma));
    for (size_t c = 0; c < rotor.cases; ++c) rotor.loads[c] += share * wakes[c];
  }
};

inline const Registered<Iea37> iea37;

}  // namespace windray::wakes
