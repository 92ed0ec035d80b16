// Niayifar and Porté-Agel (2016): a Gaussian wake that grows with the turbulence at its rotor, to
// which the wakes upwind add by the formula of Crespo and Hernández (1996).
#pragma once

#include "../waked_speeds.hpp"

namespace windray::wakes {

struct Niayifar {
  static constexpr ModelInfo kInfo{"niayifar", "Niayifar", Sum::kLinear, 0, true, true};

  struct Wake {
    double speed, thrust, start, growth;
    double added_turbulence;  // one diameter behind the rotor
  };

  explicit Niayifar(const Options&) {}

  Wake wake(const Inflow& at) const {
    const double added =
        0.73 * std::pow(induction(at.thrust) / 2, 0.8325) * std::pow(at.ambient_turbulence, 0.0325);
    return {at.speed, at.thrust, 0.2 * starting_width(std::min(at.thrust, 0.899)),
            0.3837 * at.turbulence + 0.003678, added};
  }

  Cone cone(const Wake& wake) const {
    return {kGaussianReach * wake.start, kGaussianReach * wake.growth};
  }

  void add(const Gap& gap, const Wake* wakes, const Receiver& rotor) const {
    const double decay = std::pow(gap.ahead, -0.32);
    for (size_t c = 0; c < rotor.cases; ++c) {
      const Wake& wake = wakes[c];
      const double sigma = wake.start + wake.growth * gap.ahead;
      const double mean = gaussian_mean(sigma, gap.aside, gap.radius);
      if (!mean) continue;
      rotor.loads[c] += wake.speed * gaussian_depth(wake.thrust, sigma) * mean;
      double& most = rotor.added_turbulence[c];
      if (const double added = wake.added_turbulence * decay; added > most)
        most = std::max(most, added * covered(2 * sigma, gap.aside, gap.radius));
    }
  }
};

inline const Registered<Niayifar> niayifar;

}  // namespace windray::wakes
