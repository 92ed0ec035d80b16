// A team is a group of lanes that run one search in lockstep: the SIMD lanes of one CPU thread, or
// the threads of one GPU warp. Kernels are written against this interface alone.
//
// `Real`, `Int`, `Bits` and `Mask` hold one value for each lane. Every other variable is the same
// in all lanes, so all lanes take the same branches. Memory that one lane wrote may be read by
// another only after `team::sync()`; `team::once` and `team::for_each` end with one.
#pragma once

#ifdef __CUDACC__
#include "warp.hpp"
#else
#include "simd.hpp"
#endif

namespace windray {

namespace team {
enum { kTableSize = 8 };  // for `look_up`; nvcc would warn of a constant that only the plane uses

// To the nearest whole number, for magnitudes under 2^22.
WR_FN Real round(Real a) { return (a + 0x1.8p23f) - 0x1.8p23f; }
}  // namespace team

WR_FN int lesser(int a, int b) { return a < b ? a : b; }
WR_FN int greater(int a, int b) { return a > b ? a : b; }
WR_FN int magnitude(int a) { return a < 0 ? -a : a; }
WR_FN int clamped(int value, int low, int high) { return greater(low, lesser(value, high)); }

constexpr float kLowest = -1e30f;

// Arrays extend this far past their last entry, so that the widest team can read whole packs.
constexpr int kPadding = 32;

// Full binary32 precision, for whatever is stored or compared closely.
struct Exact {
  static WR_FN Real reciprocal(Real a) { return 1.0f / a; }
  static WR_FN Real minus_root(Real a, Real b) { return a - team::sqrt(b); }
};

// Twelve good bits at about twice the speed, for choices that heat blurs anyway. Needs b > 0.
struct Rough {
  static WR_FN Real reciprocal(Real a) { return team::rough_reciprocal(a); }
  static WR_FN Real minus_root(Real a, Real b) { return team::fma(-b, team::rough_rsqrt(b), a); }
};

// The index of the first largest of `count` values. The array is padded to whole packs.
WR_FN int index_of_largest(const float* values, int count) {
  Real best = team::splat(kLowest), where = team::splat(0.0f);
  for (int i = 0; i < count; i += team::kWidth) {
    const Real value = team::load(values + i), index = team::to_real(team::lanes() + i);
    const Mask better = (value > best) & (index < float(count));
    best = better ? value : best;
    where = better ? index : where;
  }
  return int(-team::largest(best == team::largest(best) ? -where : team::splat(kLowest)));
}

}  // namespace windray
