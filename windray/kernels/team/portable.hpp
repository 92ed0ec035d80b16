// The part of simd.hpp that needs no particular CPU: four lanes.
#pragma once

namespace windray::team {

WR_FN Real keep(Mask mask, Real a) { return Real(mask & Int(a)); }
WR_FN Real min(Real a, Real b) { return a < b ? a : b; }
WR_FN Real max(Real a, Real b) { return a > b ? a : b; }
WR_FN Real fma(Real a, Real b, Real c) { return a * b + c; }

WR_FN Real sqrt(Real a) {
  for (int lane = 0; lane < kWidth; ++lane) a[lane] = __builtin_sqrtf(a[lane]);
  return a;
}

WR_FN Real rough_reciprocal(Real a) { return 1.0f / a; }
WR_FN Real rough_rsqrt(Real a) { return 1.0f / sqrt(a); }

WR_FN Real look_up(const void* table, Int index) {
  float values[kWidth];
  for (int lane = 0; lane < kWidth; ++lane)
    __builtin_memcpy(values + lane, static_cast<const float*>(table) + index[lane], sizeof(float));
  return load(values);
}

WR_FN Bits low_bits(Int count) {
  Bits words{};
  for (int lane = 0; lane < kWidth; ++lane)
    words[lane] = count[lane] < 32 ? (1u << count[lane]) - 1 : ~0u;
  return words;
}

template <class Combine>
WR_FN float reduce(Real a, Combine combine) {
  a = combine(a, Real{a[2], a[3], a[0], a[1]});
  return combine(a, Real{a[1], a[0], a[3], a[2]})[0];
}

struct Selection {
  unsigned bits = 0;

  explicit WR_FN Selection(Mask mask) {
    for (int lane = 0; lane < kWidth; ++lane) bits |= unsigned(mask[lane]) & 1u << lane;
  }

  WR_FN void store(void* to, Real pack) const {
    for (int lane = 0, length = 0; lane < kWidth; length += bits >> lane++ & 1) {
      const float value = pack[lane];
      __builtin_memcpy(static_cast<float*>(to) + length, &value, sizeof value);
    }
  }
};

}  // namespace windray::team
