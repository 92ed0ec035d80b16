// The contest's model as a kernel policy. A policy gives the reach of a wake, the term that one
// turbine adds to the load of another, and a turbine's power under its summed load.
#pragma once

#include "team.hpp"

namespace windray {

struct Jensen {
  // Stored terms are multiples of 2^-23 of this, so sums under twice this are exact in binary32.
  // Such a load is a deficit of 16 m/s.
  static constexpr float kLoadScale = 128.0f;

  // The most rows that a wake has spread after `dx` columns.
  static WR_FN int reach(int dx) { return 2 + dx / 25; }

  // Whether a wake covers a cell `dx` >= 0 columns downwind and `dy` >= 0 rows aside. Both are
  // whole numbers, so the edge is decided exactly.
  static WR_FN Mask covers(Real dx, Real dy) { return 25.0f * dy <= dx + 50.0f; }

  // The load on a turbine in wind `target`, after adding the term of one `dx` columns upwind in
  // wind `source` wherever `waked` is set.
  template <class Math>
  static WR_FN Real add_term(Real load, Mask waked, Real dx, Real source, Real target) {
    constexpr float kDeficit = 1381.966011f;  // (1 - sqrt(1 - Ct)) * (r0 / k)^2
    const Real radius = dx + 50.0f;           // in units of k
    const Real fading = Math::reciprocal(radius * radius);
    const Real deficit = team::keep(waked, team::fma(kDeficit * source, fading, target - source));
    return team::fma(deficit, deficit, load);
  }

  template <class Math>
  static WR_FN Real power(Real wind, Real load) {
    constexpr float kSlope = 2000.0f / 9.0f;
    const Real speed = Math::minus_root(wind, load);
    const Real useful = team::min(team::max(speed, team::splat(3.0f)), team::splat(12.0f));
    return team::keep(speed < 25.0f, (useful - 3.0f) * kSlope);
  }
};

}  // namespace windray
