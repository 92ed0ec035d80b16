// Niayifar and Porté-Agel (2016): a Gaussian wake that grows with the turbulence at its rotor, to
// which the wakes upwind add by the formula of Crespo and Hernández (1996).
#pragma once

#include "../gaussian.hpp"
#include "../waked_speeds.hpp"

namespace windray::wakes {

struct Niayifar {
  static constexpr ModelInfo kInfo{"niayifar", "Niayifar", Sum::kLinear, 0, true, true};

  struct Wake {
    double speed, thrust, start, growth;
    double added_turbulence;  // one diameter behind the rotor
  };

  double ambient = 0, factor = 0;  // the last ones, since most sites have one for all cases

  explicit Niayifar(const Options&) {}

  Wake wake(const Inflow& at) {
    if (at.ambient_turbulence != ambient)
      ambient = at.ambient_turbulence, factor = 0.73 * std::pow(ambient, 0.0325);
    const double added = factor * fading(-0.8325 * std::log(induction(at.thrust) / 2 + 1e-100));
    return {at.speed, at.thrust, 0.2 * starting_width(std::min(at.thrust, 0.899)),
            0.3837 * at.turbulence + 0.003678, added};
  }

  Cone cone(const Wake& wake) const {
    return {kGaussianReach * wake.start, kGaussianReach * wake.growth};
  }

  void add(const Gap& gap, const Wake* wakes, const Receiver& rotor) const {
    const auto width = [&](const Wake& wake) { return wake.start + wake.growth * gap.ahead; };
    for_each_batch(
        wakes, rotor.cases, gap.aside, gap.radius, width, [&](const GaussianBatch& batch) {
          for (size_t i = 0, c = batch.first; i < batch.size; ++i, ++c)
            rotor.loads[c] += wakes[c].speed * batch.deficit[i];
          if (gap.aside >= 2 * batch.widest + gap.radius) return;
          const double decay = std::pow(gap.ahead, -0.32);
          for (size_t i = 0, c = batch.first; i < batch.size; ++i, ++c) {
            double& most = rotor.added_turbulence[c];
            if (const double added = wakes[c].added_turbulence * decay; added > most)
              most = std::max(most, added * covered(2 * batch.sigma[i], gap.aside, gap.radius));
          }
        });
  }
};

inline const Registered<Niayifar> niayifar;

}  // namespace windray::wakes
