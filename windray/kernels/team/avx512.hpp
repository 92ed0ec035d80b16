// The part of simd.hpp that is written for AVX-512: sixteen lanes.
#pragma once

namespace windray::team {

// The zeroing forms, since g++ 12 warns that the plain ones read an undefined register.
constexpr __mmask16 kAllLanes = 0xffff;

WR_FN Real keep(Mask mask, Real a) { return mask ? a : Real{}; }
WR_FN Real min(Real a, Real b) { return _mm512_maskz_min_ps(kAllLanes, a, b); }
WR_FN Real max(Real a, Real b) { return _mm512_maskz_max_ps(kAllLanes, a, b); }
WR_FN Real fma(Real a, Real b, Real c) { return _mm512_fmadd_ps(a, b, c); }
WR_FN Real sqrt(Real a) { return _mm512_maskz_sqrt_ps(kAllLanes, a); }
WR_FN Real rough_reciprocal(Real a) { return _mm512_maskz_rcp14_ps(kAllLanes, a); }
WR_FN Real rough_rsqrt(Real a) { return _mm512_maskz_rsqrt14_ps(kAllLanes, a); }

WR_FN Real look_up(const void* table, Int index) {
  return _mm512_maskz_permutexvar_ps(kAllLanes, __m512i(index), _mm512_maskz_loadu_ps(0xff, table));
}

WR_FN Bits low_bits(Int count) {
  return ~Bits(_mm512_maskz_sllv_epi32(kAllLanes, _mm512_set1_epi32(-1), __m512i(count)));
}

template <class Combine>
WR_FN float reduce(Real a, Combine combine) {
  a = combine(a, _mm512_maskz_shuffle_f32x4(kAllLanes, a, a, 0x4e));
  a = combine(a, _mm512_maskz_shuffle_f32x4(kAllLanes, a, a, 0xb1));
  a = combine(a, _mm512_maskz_permute_ps(kAllLanes, a, 0x4e));
  return combine(a, _mm512_maskz_permute_ps(kAllLanes, a, 0xb1))[0];
}

struct Selection {
  unsigned bits;

  explicit WR_FN Selection(Mask mask) : bits(_mm512_movepi32_mask(__m512i(mask))) {}

  WR_FN void store(void* to, Real pack) const {
    _mm512_storeu_ps(to, _mm512_mask_compress_ps(pack, __mmask16(bits), pack));
  }
};

}  // namespace windray::team
