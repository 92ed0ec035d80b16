// The Gaussian wake of Bastankhah and Porté-Agel (2014), which several models build on.
#pragma once

#include <algorithm>
#include <cmath>

#include "model.hpp"

// Each lane does the same arithmetic at any width, so the results are the same on every CPU.
#if defined(__x86_64__) && defined(__GLIBC__)
#define WR_WIDEST __attribute__((target_clones("avx2", "default")))
#else
#define WR_WIDEST
#endif

namespace windray::wakes {

// Beyond so many standard deviations, a wake is under 4e-6 of its depth.
constexpr double kGaussianReach = 5;

// The standard deviation at the rotor, over its coefficient.
inline double starting_width(double thrust) {
  const double root = std::sqrt(1 - thrust);
  return std::sqrt((1 + root) / (2 * root));
}

// One rotor's wake where it meets another, in several flow cases. Plain loops over the cases are
// what the compiler vectorises.
struct GaussianBatch {
  static constexpr size_t kMost = 32, kLanes = 4;
  size_t first, size;  // of the cases; the arrays are padded to whole lanes
  double thrust[kMost], sigma[kMost], deficit[kMost];
  double widest;
};

// e^-a for 0 <= a < 700, to 1e-14: a power of two, times the series of a rest under 0.35.
inline double fading(double a) {
  const double shifted = a * -M_LOG2E + 0x1.8p52, r = -a - (shifted - 0x1.8p52) * M_LN2;
  const double r2 = r * r, r4 = r2 * r2;
  const double low = (1 + r) + r2 * (1.0 / 2 + r * (1.0 / 6));
  const double middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
  const double high =
      (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
  const auto twos = (__builtin_bit_cast(unsigned long long, shifted) + 1023) << 52;
  return (low + r4 * (middle + r4 * high)) * __builtin_bit_cast(double, twos);
}

// Sets each deficit to its mean over a rotor, as a share of the speed.
//
// With a = radius^2 / 2 sigma^2 and b likewise for `aside`, the mean of exp(-r^2 / 2 sigma^2) is
// exp(-a - b) times the sum over m >= j >= 0 of a^m b^j / ((m + 1)! j!).
WR_WIDEST inline void average_over_rotor(GaussianBatch& batch, double narrowest, double aside,
                                         double radius) {
  constexpr size_t kMost = GaussianBatch::kMost, kLanes = GaussianBatch::kLanes;
  const size_t size = (batch.size + kLanes - 1) / kLanes * kLanes;
  double a[kMost], b[kMost], of_a[kMost], of_b[kMost], all_of_b[kMost];
  for (size_t i = 0; i < size; ++i) {
    const double scale = 0.5 / square(batch.sigma[i]), rest = 1 - batch.thrust[i] * scale / 4;
    a[i] = square(radius) * scale, b[i] = std::min(square(aside) * scale, 450.0);
    batch.deficit[i] = of_a[i] = (1 - std::sqrt(std::max(rest, 0.0))) * fading(a[i] + b[i]);
    of_b[i] = all_of_b[i] = 1;
  }
  const double most = square(radius / narrowest) / 2;
  for (double m = 1, inverse = 1, bound = most / 2; bound > 1e-8; bound *= most / (++m + 1)) {
    const double next = 1 / (m + 1);
    for (size_t i = 0; i < size; ++i) {
      of_b[i] *= b[i] * inverse, all_of_b[i] += of_b[i];
      of_a[i] *= a[i] * next, batch.deficit[i] += of_a[i] * all_of_b[i];
    }
    inverse = next;
  }
}

// Calls `use(batch)` for the cases, unless the rotor is out of reach in all. A wake has a `thrust`,
// and `width(wake)` is its standard deviation at the rotor.
template <class Wake, class Width, class Use>
void for_each_batch(const Wake* wakes, size_t cases, double aside, double radius, Width width,
                    Use use) {
  GaussianBatch batch;
  for (batch.first = 0; batch.first < cases; batch.first += GaussianBatch::kMost) {
    batch.size = std::min(cases - batch.first, GaussianBatch::kMost);
    double narrowest = HUGE_VAL, widest = 0;
    for (size_t i = 0; i < batch.size; ++i) {
      const Wake& wake = wakes[batch.first + i];
      const double sigma = batch.sigma[i] = width(wake);
      batch.thrust[i] = wake.thrust;
      narrowest = std::min(narrowest, sigma), widest = std::max(widest, sigma);
    }
    if (aside > kGaussianReach * (batch.widest = widest) + radius) continue;
    for (size_t i = batch.size; i % GaussianBatch::kLanes; ++i)
      batch.thrust[i] = 0, batch.sigma[i] = 1;
    average_over_rotor(batch, narrowest, aside, radius);
    use(batch);
  }
}

}  // namespace windray::wakes
