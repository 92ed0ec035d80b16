// `Real` holds one number for each of some neighbouring cells: a SIMD register, or on a GPU one.
#pragma once

#ifdef __CUDACC__

#define WR_FN __device__ __forceinline__
#define WR_UNROLL _Pragma("unroll")

namespace windray::les {
using Real = float;
constexpr int kLanes = 1;

WR_FN Real load(const float* from) { return *from; }
WR_FN void store(float* to, Real value) { *to = value; }
WR_FN void prefetch(const float*) {}
WR_FN float lane(Real value, int) { return value; }
WR_FN Real magnitude(Real a) { return fabsf(a); }
WR_FN Real root(Real a) { return sqrtf(a); }
WR_FN Real rough_inverse(Real a) { return 1.0f / a; }
}  // namespace windray::les

#else

#include <cmath>
#ifdef __SSE2__
#include <immintrin.h>
#endif

#define WR_FN inline __attribute__((always_inline))
#define WR_UNROLL _Pragma("GCC unroll 27")

namespace windray::les {
#if defined(__AVX512F__)
constexpr int kLanes = 16;
#elif defined(__AVX2__)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
typedef float Real __attribute__((vector_size(4 * kLanes)));
typedef float Unaligned __attribute__((vector_size(4 * kLanes), aligned(4)));
typedef int Bits __attribute__((vector_size(4 * kLanes)));

WR_FN Real load(const float* from) { return *reinterpret_cast<const Unaligned*>(from); }
WR_FN void store(float* to, Real value) { *reinterpret_cast<Unaligned*>(to) = value; }
WR_FN void prefetch(const float* address) { __builtin_prefetch(address, 1); }
WR_FN float lane(Real value, int index) { return value[index]; }
WR_FN Real magnitude(Real a) { return Real(Bits(a) & 0x7fffffff); }

WR_FN Real root(Real a) {
  for (int i = 0; i < kLanes; ++i) a[i] = sqrtf(a[i]);
  return a;
}

// Good to eleven bits.
WR_FN Real rough_inverse(Real a) {
#if defined(__AVX512F__)
  return _mm512_maskz_rcp14_ps(0xffff, a);
#elif defined(__AVX2__)
  return _mm256_rcp_ps(a);
#else
  return 1.0f / a;
#endif
}
}  // namespace windray::les

#endif
