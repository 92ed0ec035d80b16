// The contest's model as a kernel policy. A policy gives the reach of a wake, the term that one
// turbine adds to the load of another, and a turbine's output under its summed load.
#pragma once

#include "../team/team.hpp"

namespace windray {

struct Jensen {
  // Stored terms are multiples of 2^-23 of this, so sums under twice this are exact in binary32.
  // Such a load is a deficit of 16 m/s.
  static constexpr float kLoadScale = 128.0f;

  // The most rows that a wake has spread after `dx` columns.
  static WR_FN int reach(int dx) { return 2 + dx / 25; }

  // Whether a wake covers a cell `dx` >= 0 columns downwind and `dy` >= 0 rows aside.
  static WR_FN Mask covers(Real dx, Real dy) { return dy <= radius(dx); }

  // The load on a turbine in wind `target`, after adding the term of one `dx` columns upwind in
  // wind `source` wherever `waked` is set.
  template <class Math>
  static WR_FN Real add_term(Real load, Mask waked, Real dx, Real source, Real target) {
    constexpr float kDeficit = 2.211145618f;  // (1 - sqrt(1 - Ct)) * r0^2
    const Real fading = Math::reciprocal(radius(dx) * radius(dx));
    const Real deficit = team::keep(waked, team::fma(kDeficit * source, fading, target - source));
    return team::fma(deficit, deficit, load);
  }

  // Power is kPowerPerOutput * (output - kIdleOutput). A sum of many outputs is converted once.
  static constexpr float kIdleOutput = 3.0f, kPowerPerOutput = 2000.0f / 9.0f;

  template <class Math>
  static WR_FN Real output(Real wind, Real load) {
    const Real speed = Math::minus_root(wind, load);
    return team::max(team::keep(speed < 25.0f, team::min(speed, team::splat(12.0f))),
                     team::splat(kIdleOutput));
  }

 private:
  // k is rounded up, so that a cell on the very edge of a wake is always inside it.
  static WR_FN Real radius(Real dx) {
    return team::fma(dx, team::splat(0.040000003f), team::splat(2.0f));
  }
};

}  // namespace windray
