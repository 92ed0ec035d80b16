// The contest's model as a kernel policy. A policy gives the reach of a wake, the term that one
// turbine adds to the load of another, and a turbine's output under its summed load.
#pragma once

#include "../team/team.hpp"

namespace windray {

struct Jensen {
  // Stored terms are multiples of 2^-23 of this, so sums under twice this are exact in binary32.
  // Such a load is a deficit of 16 m/s.
  static constexpr float kLoadScale = 128.0f;

  // A wake is a cone, whose apex lies this many columns upwind of its rotor.
  static constexpr float kApex = 50.0f, kColumnsPerRow = 25.0f;

  // The most rows that a wake has spread after `dx` columns.
  static WR_HOST_FN int reach(int dx) { return 2 + int(unsigned(dx) / 25); }

  // Whether a wake covers a cell that lies `range` downwind of its apex and `aside` from its axis.
  // Both are in columns, and so whole numbers that binary32 holds exactly.
  static WR_FN Mask covers(Real range, Real aside) {
    return (range > kApex) & (team::abs(aside) <= range);
  }

  // The share of its source's wind that is left in a wake.
  template <class Math>
  static WR_FN Real recovery(Real range) {
    constexpr float kDeficit = 1381.966011f;  // (1 - sqrt(1 - Ct)) * kApex^2
    return team::fma(Math::reciprocal(range * range), team::splat(-kDeficit), team::splat(1.0f));
  }

  // The load on a turbine in wind `target`, after adding the term of one in wind `source` wherever
  // `waked` is set.
  static WR_FN Real add_term(Real load, Mask waked, Real recovery, Real source, Real target) {
    const Real deficit = team::keep(waked, team::fma(-recovery, source, target));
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
};

}  // namespace windray
