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
WR_FN Real look_up(const float* table, Int index) { return gather(table, index); }

WR_FN Bits low_bits(Int count) {
  Bits words{};
  for (int lane = 0; lane < kWidth; ++lane) words[lane] = unsigned((1ull << count[lane]) - 1);
  return words;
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

}  // namespace windray::team
