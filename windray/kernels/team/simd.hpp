// The CPU team: eight lanes with AVX2, four anywhere else. See team.hpp for the contract.
#pragma once

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define WR_FN inline __attribute__((always_inline))

namespace windray {
namespace team {
#ifdef __AVX2__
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

// `a` where the mask is set and zero elsewhere, even where `a` is not finite.
WR_FN Real keep(Mask mask, Real a) { return Real(mask & Int(a)); }
WR_FN Real abs(Real a) { return Real(Int(a) & 0x7fffffff); }

WR_FN int count_bits(unsigned word) { return __builtin_popcount(word); }
WR_FN float exp(float a) { return __builtin_expf(a); }
WR_FN float pow(float a, float b) { return __builtin_powf(a, b); }

WR_FN Real gather(const float* values, Int index) {
  Real pack{};
  for (int lane = 0; lane < kWidth; ++lane) pack[lane] = values[index[lane]];
  return pack;
}

#ifdef __AVX2__

WR_FN Real min(Real a, Real b) { return _mm256_min_ps(a, b); }
WR_FN Real max(Real a, Real b) { return _mm256_max_ps(a, b); }
WR_FN Real fma(Real a, Real b, Real c) { return _mm256_fmadd_ps(a, b, c); }
WR_FN Real sqrt(Real a) { return _mm256_sqrt_ps(a); }
WR_FN Real rough_reciprocal(Real a) { return _mm256_rcp_ps(a); }
WR_FN Real rough_rsqrt(Real a) { return _mm256_rsqrt_ps(a); }

// Like `gather`, from a table of kTableSize entries.
WR_FN Real look_up(const float* table, Int index) {
  return _mm256_permutevar8x32_ps(load(table), __m256i(index));
}

// A word with its lowest `count` bits set, for 0 <= count <= 32.
WR_FN Bits low_bits(Int count) {
  return ~Bits(_mm256_sllv_epi32(_mm256_set1_epi32(-1), __m256i(count)));
}

// The position of the set bit that has `rank` set bits below it.
WR_FN int nth_bit(unsigned word, int rank) { return __builtin_ctz(_pdep_u32(1u << rank, word)); }

template <class Combine>
WR_FN float reduce(Real a, Combine combine) {
  a = combine(a, _mm256_permute2f128_ps(a, a, 1));
  a = combine(a, _mm256_permute_ps(a, 0x4e));
  return combine(a, _mm256_permute_ps(a, 0xb1))[0];
}

struct SetLanes {
  unsigned char of_mask[256][8] = {};
  constexpr SetLanes() {
    for (int mask = 0; mask < 256; ++mask)
      for (int lane = 0, count = 0; lane < 8; ++lane)
        if (mask >> lane & 1) of_mask[mask][count++] = static_cast<unsigned char>(lane);
  }
};
inline constexpr SetLanes kSetLanes;

// Appends `first + lane` for each set lane and returns the new length. May overwrite a whole pack.
WR_FN int append(int* list, int length, Mask mask, int first) {
  const unsigned set = unsigned(_mm256_movemask_ps(Real(mask)));
  const auto* packed = reinterpret_cast<const __m128i*>(kSetLanes.of_mask[set]);
  const Int indices = Int(_mm256_cvtepu8_epi32(_mm_loadl_epi64(packed))) + first;
  __builtin_memcpy(list + length, &indices, sizeof indices);
  return length + count_bits(set);
}

#else

WR_FN Real min(Real a, Real b) { return a < b ? a : b; }
WR_FN Real max(Real a, Real b) { return a > b ? a : b; }
WR_FN Real fma(Real a, Real b, Real c) { return a * b + c; }

WR_FN Real sqrt(Real a) {
  for (int lane = 0; lane < kWidth; ++lane) a[lane] = __builtin_sqrtf(a[lane]);
  return a;
}

WR_FN Real rough_reciprocal(Real a) { return 1.0f / a; }
WR_FN Real rough_rsqrt(Real a) { return 1.0f / sqrt(a); }
WR_FN Real look_up(const float* table, Int index) { return gather(table, index); }

WR_FN Bits low_bits(Int count) {
  Bits words{};
  for (int lane = 0; lane < kWidth; ++lane) words[lane] = unsigned((1ull << count[lane]) - 1);
  return words;
}

WR_FN int nth_bit(unsigned word, int rank) {
  for (; rank > 0; --rank) word &= word - 1;
  return __builtin_ctz(word);
}

template <class Combine>
WR_FN float reduce(Real a, Combine combine) {
  a = combine(a, Real{a[2], a[3], a[0], a[1]});
  return combine(a, Real{a[1], a[0], a[3], a[2]})[0];
}

WR_FN int append(int* list, int length, Mask mask, int first) {
  for (int lane = 0; lane < kWidth; ++lane) {
    list[length] = first + lane;
    length -= mask[lane];
  }
  return length;
}

#endif

WR_FN float sum(Real a) {
  return reduce(a, [](Real b, Real c) { return b + c; });
}

WR_FN float largest(Real a) {
  return reduce(a, [](Real b, Real c) { return max(b, c); });
}

}  // namespace team
}  // namespace windray
