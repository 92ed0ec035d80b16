// The GPU team: the 32 threads of one warp. See team.hpp for the contract.
#pragma once

#define WR_FN __device__ __forceinline__
#define WR_LONG_FN WR_FN  // a call would move its objects from registers to the stack
#define WR_HOST_FN __host__ __device__ inline

namespace windray {

using Real = float;
using Int = int;
using Bits = unsigned;
using Mask = bool;

namespace team {

constexpr int kWidth = 32;
constexpr unsigned kAllLanes = 0xffffffffu;

WR_FN Int lanes() { return int(threadIdx.x) % kWidth; }
WR_FN void sync() { __syncwarp(); }

// The first barrier keeps the writer from overtaking lanes that still read the old values.
template <class Body>
WR_FN void once(Body body) {
  sync();
  if (lanes() == 0) body();
  sync();
}

template <class Body>
WR_FN void for_each(int count, Body body) {
  sync();
  for (int i = lanes(); i < count; i += kWidth) body(i);
  sync();
}

WR_FN Real splat(float value) { return value; }
WR_FN Real load(const float* from) { return from[lanes()]; }
WR_FN void store(float* to, Real pack) { to[lanes()] = pack; }
WR_FN void store(unsigned* to, Bits pack) { to[lanes()] = pack; }

WR_FN Real to_real(Int a) { return float(a); }
WR_FN Int truncate(Real a) { return int(a); }
WR_FN Bits to_bits(Int a) { return unsigned(a); }
WR_FN Int to_int(Bits a) { return int(a); }
WR_FN Bits bits_of(Real a) { return __float_as_uint(a); }
WR_FN Real real_of(Bits a) { return __uint_as_float(a); }

WR_FN Real keep(Mask mask, Real a) { return mask ? a : 0.0f; }
WR_FN Real abs(Real a) { return fabsf(a); }
WR_FN Real min(Real a, Real b) { return fminf(a, b); }
WR_FN Real max(Real a, Real b) { return fmaxf(a, b); }
WR_FN Real fma(Real a, Real b, Real c) { return fmaf(a, b, c); }
WR_FN Real sqrt(Real a) { return sqrtf(a); }
WR_FN Real rough_reciprocal(Real a) { return __fdividef(1.0f, a); }
WR_FN Real rough_rsqrt(Real a) { return rsqrtf(a); }
WR_FN float exp(float a) { return expf(a); }
WR_FN float pow(float a, float b) { return powf(a, b); }
WR_FN Real gather(const float* values, Int index) { return values[index]; }
WR_FN Real look_up(const float* table, Int index) { return table[index]; }
WR_FN Real look_up(const unsigned* table, Int index) { return real_of(table[index]); }

WR_FN int count_bits(unsigned word) { return __popc(word); }
WR_FN int lowest_bit(unsigned word) { return __ffs(int(word)) - 1; }
WR_FN Bits low_bits(Int count) { return count < 32 ? (1u << count) - 1 : ~0u; }
WR_FN Int nth_bit(Bits word, Int rank) { return int(__fns(word, 0, rank + 1)); }

struct Selection {
  unsigned bits;
  bool is_set;
  int place;

  explicit WR_FN Selection(Mask mask)
      : bits(__ballot_sync(kAllLanes, mask)),
        is_set(mask),
        place(count_bits(bits & low_bits(lanes()))) {}

  WR_FN void store(float* to, Real pack) const {
    if (is_set) to[place] = pack;
  }
  WR_FN void store(int* to, Real pack) const {
    if (is_set) to[place] = to_int(bits_of(pack));
  }
};

// Every lane must get the same sum, so no compiler may fuse a product into it.
WR_FN float sum(Real a) {
  for (int step = kWidth / 2; step > 0; step /= 2)
    a = __fadd_rn(a, __shfl_xor_sync(kAllLanes, a, step));
  return a;
}

WR_FN float largest(Real a) {
  for (int step = kWidth / 2; step > 0; step /= 2) a = max(a, __shfl_xor_sync(kAllLanes, a, step));
  return a;
}

}  // namespace team
}  // namespace windray
