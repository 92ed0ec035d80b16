// The part of simd.hpp that is written for AVX2: eight lanes.
#pragma once

namespace windray::team {

WR_FN Real keep(Mask mask, Real a) { return Real(mask & Int(a)); }
WR_FN Real min(Real a, Real b) { return _mm256_min_ps(a, b); }
WR_FN Real max(Real a, Real b) { return _mm256_max_ps(a, b); }
WR_FN Real fma(Real a, Real b, Real c) { return _mm256_fmadd_ps(a, b, c); }
WR_FN Real sqrt(Real a) { return _mm256_sqrt_ps(a); }
WR_FN Real rough_reciprocal(Real a) { return _mm256_rcp_ps(a); }
WR_FN Real rough_rsqrt(Real a) { return _mm256_rsqrt_ps(a); }

WR_FN Real look_up(const void* table, Int index) {
  return _mm256_permutevar8x32_ps(load(static_cast<const float*>(table)), __m256i(index));
}

WR_FN Bits low_bits(Int count) {
  return ~Bits(_mm256_sllv_epi32(_mm256_set1_epi32(-1), __m256i(count)));
}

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

struct Selection {
  unsigned bits;
  __m256i order;

  explicit WR_FN Selection(Mask mask) : bits(unsigned(_mm256_movemask_ps(Real(mask)))) {
    const auto* packed = reinterpret_cast<const __m128i*>(kSetLanes.of_mask[bits]);
    order = _mm256_cvtepu8_epi32(_mm_loadl_epi64(packed));
  }

  WR_FN void store(void* to, Real pack) const {
    _mm256_storeu_ps(static_cast<float*>(to), _mm256_permutevar8x32_ps(pack, order));
  }
};

}  // namespace windray::team
