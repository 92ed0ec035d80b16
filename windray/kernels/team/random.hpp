// Random numbers: one stream for the team, from which each lane can draw a value of its own.
#pragma once

#include "team.hpp"

namespace windray {

class Random {
 public:
  // SplitMix64's mixer, so that neighbouring seeds give unrelated streams.
  explicit WR_FN Random(unsigned long long seed) {
    seed = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9ull;
    seed = (seed ^ seed >> 27) * 0x94d049bb133111ebull;
    state_ = seed ^ seed >> 31;
  }

  // The upper half of a linear congruential generator, with Knuth's constants.
  WR_FN unsigned next() {
    state_ = state_ * 6364136223846793005ull + 1442695040888963407ull;
    return unsigned(state_ >> 32);
  }

  WR_FN unsigned long long seed() {
    const unsigned long long upper = next();
    return upper << 32 | next();
  }

  WR_FN int below(int bound) { return int(1ull * next() * unsigned(bound) >> 32); }
  WR_FN float uniform() { return float(next() >> 8) * 0x1p-24f; }

  // A number strictly between 0 and 1 for each lane.
  WR_FN Real uniforms() {
    Bits z = team::to_bits(team::lanes()) * 0x9e3779b9u + next();
    z = (z ^ z >> 16) * 0x7feb352du;
    z = (z ^ z >> 15) * 0x846ca68bu;
    return team::to_real(team::to_int(z >> 8 | 1u)) * 0x1p-24f;
  }

  // Standard Gumbel noise. Adding it to scores and taking the largest samples their softmax.
  WR_FN Real gumbel() {
    const Real unit = uniforms();
    // The lower branch is the series of -log(1 - u), which keeps the rare large draws accurate.
    const Real series = unit * team::fma(unit, team::splat(0.55f), team::splat(1.0f));
    return -log(unit < 0.125f ? series : -log(1.0f - unit));
  }

 private:
  // Within 0.004 of the natural logarithm.
  static WR_FN Real log(Real a) {
    const Bits bits = team::bits_of(a);
    const Real linear = team::to_real(team::to_int(bits)) * 0x1p-23f - 127.0f;
    const Real fraction = team::real_of((bits & 0x7fffffu) | 0x3f800000u) - 1.0f;
    return 0.693147f * team::fma(0.3466f * fraction, 1.0f - fraction, linear);
  }

  unsigned long long state_;
};

}  // namespace windray
