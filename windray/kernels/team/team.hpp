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
enum { kTableSize = 8 };  // for `look_up`

// To the nearest whole number, for magnitudes under 2^22.
WR_FN Real round(Real a) { return (a + 0x1.8p23f) - 0x1.8p23f; }

// Adds `first + lane` to a list for each set lane, and may overwrite a whole pack.
WR_FN int append(int* list, int length, Mask mask, int first) {
  const Selection chosen(mask);
  chosen.store(list + length, real_of(to_bits(lanes() + first)));
  return length + count_bits(chosen.bits);
}
}  // namespace team

// Several teams may share one search, as in launch.hpp. They then all take the same steps, and
// divide only the long loops. This is the usual case: a team on its own.
struct OneTeam {
  static constexpr int kTeams = 1;

  static WR_FN int rank() { return 0; }
  // The sum of all the teams' values, lane by lane.
  static WR_FN Real sum(Real own) { return own; }

  // One team makes a change, while the others wait.
  template <class Change>
  static WR_FN void once(Change change) {
    change();
  }
};

WR_HOST_FN int lesser(int a, int b) { return a < b ? a : b; }
WR_HOST_FN int greater(int a, int b) { return a > b ? a : b; }
WR_FN int magnitude(int a) { return a < 0 ? -a : a; }
WR_HOST_FN int clamped(int value, int low, int high) { return greater(low, lesser(value, high)); }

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
  const auto pack = [&](int i) {
    return team::lanes() < count - i ? team::load(values + i) : team::splat(kLowest);
  };
  Real best = pack(0);
  for (int i = team::kWidth; i < count; i += team::kWidth) best = team::max(pack(i), best);
  const float largest = team::largest(best);
  for (int i = 0; i < count; i += team::kWidth)
    if (const unsigned found = team::Selection(pack(i) == largest).bits)
      return lesser(i + team::lowest_bit(found), count - 1);
  return 0;
}

}  // namespace windray
