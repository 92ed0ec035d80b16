// The CPU team: the lanes of one SIMD register. See team.hpp for the contract.
#pragma once

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define WR_FN inline __attribute__((always_inline))
// For a function so long that inlining it would only slow the build.
#define WR_LONG_FN __attribute__((noinline))
// For one that the host needs too, even where the teams are a GPU's.
#define WR_HOST_FN inline

namespace windray {
namespace team {
#if defined(__AVX512DQ__)
constexpr int kWidth = 16;
#elif defined(__AVX2__)
constexpr int kWidth = 8;
#else
constexpr int kWidth = 4;
#endif
}  // namespace team

using Real = float __attribute__((vector_size(4 * team::kWidth)));
using Int = int __attribute__((vector_size(4 * team::kWidth)));
using Bits = unsigned __attribute__((vector_size(4 * team::kWidth)));
using Mask = Int;

namespace team {

WR_FN void sync() {}

template <class Body>
WR_FN void once(Body body) {
  body();
}

template <class Body>
WR_FN void for_each(int count, Body body) {
  for (int i = 0; i < count; ++i) body(i);
}

WR_FN Real splat(float value) { return value - Real{}; }

WR_FN Int lanes() {
  Int index{};
  for (int lane = 0; lane < kWidth; ++lane) index[lane] = lane;
  return index;
}

WR_FN Real load(const float* from) {
  Real pack;
  __builtin_memcpy(&pack, from, sizeof pack);
  return pack;
}

WR_FN void store(float* to, Real pack) { __builtin_memcpy(to, &pack, sizeof pack); }
WR_FN void store(unsigned* to, Bits pack) { __builtin_memcpy(to, &pack, sizeof pack); }

WR_FN Real to_real(Int a) { return __builtin_convertvector(a, Real); }
WR_FN Int truncate(Real a) { return __builtin_convertvector(a, Int); }
WR_FN Bits to_bits(Int a) { return Bits(a); }
WR_FN Int to_int(Bits a) { return Int(a); }
WR_FN Bits bits_of(Real a) { return Bits(a); }
WR_FN Real real_of(Bits a) { return Real(a); }

WR_FN Real abs(Real a) { return Real(Int(a) & 0x7fffffff); }

WR_FN int count_bits(unsigned word) { return __builtin_popcount(word); }
WR_FN int lowest_bit(unsigned word) { return __builtin_ctz(word); }
WR_FN float sqrt(float a) { return __builtin_sqrtf(a); }
WR_FN float exp(float a) { return __builtin_expf(a); }
WR_FN float pow(float a, float b) { return __builtin_powf(a, b); }

WR_FN Real gather(const float* values, Int index) {
#ifdef __AVX512DQ__
  return _mm512_mask_i32gather_ps(Real{}, 0xffff, __m512i(index), values, 4);
#else
  Real pack{};
  for (int lane = 0; lane < kWidth; ++lane) pack[lane] = values[index[lane]];
  return pack;
#endif
}

}  // namespace team
}  // namespace windray

// Each of these gives arithmetic, `reduce`, and:
//   keep       `a` where the mask is set and zero elsewhere, even where `a` is not finite
//   look_up    like `gather`, from a table of kTableSize entries
//   low_bits   a word with its lowest `count` bits set, for any count from 0 up
//   Selection  the set lanes of a mask, as `bits`. Its `store` writes their values side by side,
//              and may overwrite a whole pack
#if defined(__AVX512DQ__)
#include "avx512.hpp"
#elif defined(__AVX2__)
#include "avx2.hpp"
#else
#include "portable.hpp"
#endif

namespace windray {
namespace team {

// The position of the set bit that has `rank` set bits below it: a binary search in bit counts.
WR_FN Int nth_bit(Bits word, Int rank) {
  const Bits twos = word - (word >> 1 & 0x55555555u);
  const Bits fours = (twos & 0x33333333u) + (twos >> 2 & 0x33333333u);
  const Bits eights = (fours + (fours >> 4)) & 0x0f0f0f0fu;
  Int position{};
  const auto halve = [&](Bits counts, int bits) {
    const Int below = Int(counts >> Bits(position)) & (2 * bits - 1);
    const Mask above = rank >= below;
    position = above ? position + bits : position;
    rank = above ? rank - below : rank;
  };
  halve(eights + (eights >> 8), 16), halve(eights, 8), halve(fours, 4), halve(twos, 2),
      halve(word, 1);
  return position;
}

WR_FN float sum(Real a) {
  return reduce(a, [](Real b, Real c) { return b + c; });
}

WR_FN float largest(Real a) {
  return reduce(a, [](Real b, Real c) { return max(b, c); });
}

}  // namespace team
}  // namespace windray
