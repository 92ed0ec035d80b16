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

WR_FN int append(int* list, int length, Mask mask, int first) {
  const __mmask16 set = _mm512_movepi32_mask(__m512i(mask));
  _mm512_storeu_si512(list + length, _mm512_maskz_compress_epi32(set, __m512i(lanes() + first)));
  return length + count_bits(set);
}

}  // namespace windray::team
