// TurbOPark (Nygaard et al., 2022): a Gaussian wake that grows with the ambient turbulence and its
// own, which fades. The ground is a mirror.
#pragma once

#include "../gaussian.hpp"
#include "../waked_speeds.hpp"

namespace windray::wakes {

struct Turbopark {
  static constexpr ModelInfo kInfo{"turbopark", "TurbOPark", Sum::kRootOfSquares, 0, true, true};

  struct Wake {
    double thrust, start, alpha, beta, root;
    double rate;  // the growth that the ambient turbulence alone would give
  };

  explicit Turbopark(const Options&) {}

  Wake wake(const Inflow& at) const {
    const double alpha = 1.5 * at.ambient_turbulence;
    return {at.thrust,
            0.25 * starting_width(std::min(at.thrust, 0.96)),
            alpha,
            0.8 * at.ambient_turbulence / std::sqrt(std::max(at.thrust, 1e-20)),
            std::sqrt(1 + square(alpha)),
            0.04 * at.ambient_turbulence};
  }

  static double width(const Wake& wake, double ahead) {
    const double z = wake.alpha + wake.beta * ahead, root = std::sqrt(1 + square(z));
    const double ratio = wake.alpha * (root + 1) / (z * (wake.root + 1));
    return wake.start + wake.rate / wake.beta * (root - wake.root - std::log(ratio));
  }

  // The width grows ever more slowly, so any of its tangents lies outside it.
  Cone cone(const Wake& wake) const {
    constexpr double kAt = 15;
    const double z = wake.alpha + wake.beta * kAt,
                 growth = wake.rate * std::sqrt(1 + square(z)) / z;
    return {kGaussianReach * (width(wake, kAt) - growth * kAt), kGaussianReach * growth};
  }

  void add(const Gap& gap, const Wake* wakes, const Receiver& rotor) const {
    const auto here = [&](const Wake& wake) { return width(wake, gap.ahead); };
    const auto use = [&](const GaussianBatch& batch) {
      for (size_t i = 0, c = batch.first; i < batch.size; ++i, ++c)
        rotor.loads[c] += square(rotor.free_speeds[c] * batch.deficit[i]);
    };
    for_each_batch(wakes, rotor.cases, gap.aside, gap.radius, here, use);
    for_each_batch(wakes, rotor.cases, gap.mirror_aside, gap.radius, here, use);
  }
};

inline const Registered<Turbopark> turbopark;

}  // namespace windray::wakes
