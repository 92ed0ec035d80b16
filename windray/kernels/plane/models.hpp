// The plane's models as kernel policies. Each gives
//   term   what a turbine adds to the load of one `along` >= 0 downwind and `aside` >= 0 off its
//          axis, whose disc would touch its own at a distance of `contact`
//   reach  how far aside that term still matters
//   loss   the share of its yield that a turbine loses under a load from one direction
#pragma once

#include "plane.hpp"

namespace windray::plane {

// e^a for a <= 0, within 4e-6 of itself.
WR_FN Real fading(Real a) {
  const Real twos = team::max(a * 1.44269504f, team::splat(-100.0f));
  const Int whole = team::truncate(twos - 0.5f);
  const Real part = twos - team::to_real(whole);
  Real power = team::fma(part, team::splat(0.00957010f), team::splat(0.05591786f));
  power = team::fma(part, power, team::splat(0.24024745f));
  power = team::fma(part, power, team::splat(0.69312181f));
  power = team::fma(part, power, team::splat(0.99999926f));
  return power * team::real_of(team::to_bits(whole + 127) << 23);
}

// Lengths are rotor diameters, and a load is a sum of squared deficits.
struct Wake {
  static constexpr bool kSolid = true;   // discs never overlap
  static constexpr bool kWhole = false;  // coordinates are whole numbers
  static constexpr bool kBuilt = true;   // there may be costs and a pattern
  static constexpr float kPiecesPerDeficit = 12.5f, kLast = float(team::kTableSize) - 0.001f;

  static WR_FN Real loss(const Direction& direction, Real load) {
    return loss_at(direction, team::sqrt(load));
  }

  // The curve has a parabola for each piece of the range of deficits.
  static WR_FN Real loss_at(const Direction& direction, Real deficit) {
    const Real place = team::min(deficit * kPiecesPerDeficit, team::splat(kLast));
    const Int piece = team::truncate(place);
    const Real part = place - team::to_real(piece);
    const auto coefficient = [&](int i) { return team::look_up(direction.curve[i], piece); };
    return team::fma(team::fma(coefficient(2), part, coefficient(1)), part, coefficient(0));
  }
};

// The simplified Gaussian wake of IEA Wind Task 37, with a thrust coefficient of 8/9.
struct Gaussian : Wake {
  static WR_FN Real width(const Plane& plane, Real along) {
    return plane.spread * along + 0.35355339f;
  }

  static WR_FN Real reach(const Plane& plane, Real along, Real) {
    return 3.6f * width(plane, along);
  }

  static WR_FN Real term(const Plane& plane, Real along, Real aside, Real) {
    const Real sigma = width(plane, along), inverse = 1.0f / (sigma * sigma);
    const Real deficit = 1.0f - team::sqrt(1.0f - inverse * (1.0f / 9.0f));
    return deficit * deficit * fading(-aside * aside * inverse);
  }
};

// Jensen's wake, whose edge is a ramp: `edge_width` wide to stand for a rotor that is partly in it,
// and `blur` wider for each unit downwind to stand for the directions that a sketch leaves out.
struct TopHat : Wake {
  static constexpr float kInduction = 0.6f;  // a usual one; the curves hold the true ones

  static WR_FN Real reach(const Plane& plane, Real along, Real) {
    return (plane.spread + plane.blur / 2) * along + (0.5f + plane.edge_width / 2);
  }

  static WR_FN Real term(const Plane& plane, Real along, Real aside, Real) {
    const Real radius = plane.spread * along + 0.5f, ramp = plane.blur * along + plane.edge_width;
    const Real covered =
        team::min(team::max(radius - aside + 0.5f * ramp, team::splat(0.0f)), ramp);
    const Real deficit = (kInduction / 4) * covered / (ramp * radius * radius);
    return deficit * deficit;
  }
};

// Niayifar's wake at a typical speed. A load is a sum of deficits, and turbulence.hpp keeps them.
struct Niayifar : Wake {
  struct Effect {
    Real deficit;   // as a share of the speed at the waking rotor
    Real widening;  // the logarithmic derivative of that by the wake's growth
    Real stir;      // the turbulence that it adds
  };

  template <class Number>
  static WR_FN Number growth(const Plane& plane, Number stir) {
    return 0.3837f * team::sqrt(stir * stir + plane.turbulent.ambient * plane.turbulent.ambient) +
           0.003678f;
  }

  static WR_FN Real reach(const Plane& plane, Real along, Real growth) {
    return 3.3f * (growth * along + plane.turbulent.start) + 0.3f;
  }

  // The mean over a rotor is close to a Gaussian that is wider by the rotor's own variance.
  static WR_FN Effect effect(const Plane& plane, Real along, Real aside, Real growth) {
    const TurbulentWake& wake = plane.turbulent;
    const Real zero = team::splat(0.0f), ahead = team::max(along, zero);
    const Real sigma = team::fma(growth, ahead, team::splat(wake.start)), variance = sigma * sigma;
    const Real ramp = team::fma(ahead, team::splat(plane.blur), team::splat(1.0f)),
               far = ahead + 4.5f;
    const Real wider = variance + 0.066f, all = 1.0f / (wider * ramp * far),
               inverse = all * ramp * far;
    const Real thinned = team::sqrt(team::max(variance * (variance - wake.thrust / 8), zero));
    const Real spread = aside * aside * inverse;
    const Real part = team::min(
        team::max((2.0f * sigma - aside) * (all * wider * far) + 0.5f, zero), team::splat(1.0f));
    const Real decay =
        team::fma(all * wider * ramp, team::splat(3.5f), team::splat(0.235f));  // along^-0.32
    return {team::keep(along > 0.0f, (variance - thinned) * inverse * fading(-0.5f * spread)),
            ahead * sigma * inverse * (spread - 2.0f),
            team::keep(along > 0.0f, wake.added * decay * part * part * (3.0f - 2.0f * part))};
  }

  static WR_FN Real loss(const Direction& direction, Real deficit) {
    return loss_at(direction, team::max(deficit, team::splat(0.0f)));
  }

  static WR_FN float slope(const Direction& direction, float deficit) {
    const float place = deficit * kPiecesPerDeficit;
    if (!(place >= 0.0f && place < kLast)) return 0.0f;
    const int piece = int(place);
    return kPiecesPerDeficit *
           (direction.curve[1][piece] + 2 * direction.curve[2][piece] * (place - float(piece)));
  }
};

// Any other wake model, in a form that is fitted to it on each site. The curves also undo the power
// in which its deficits add up.
struct Fitted : Wake {
  static WR_FN Real width(const FittedWake& wake, Real along) {
    return (wake.width2 * along + wake.width1) * along + wake.width0;
  }

  static WR_FN Real reach(const Plane& plane, Real along, Real) {
    return plane.fitted.reach * team::sqrt(width(plane.fitted, team::abs(along)));
  }

  static WR_FN Real term(const Plane& plane, Real along, Real aside, Real) {
    const FittedWake& wake = plane.fitted;
    const Real dilution = (wake.dilution2 * along + wake.dilution1) * along + wake.dilution0;
    const Real wide = width(wake, along), thin = dilution * dilution,
               inverse = 1.0f / (wide * thin);
    return wide * inverse * fading(-aside * aside * thin * inverse);
  }
};

// Lengths are cells, and `spread` is the logarithm of the decay from one to the next.
struct Ising {
  static constexpr bool kSolid = true, kWhole = true, kBuilt = false;

  static WR_FN Real reach(const Plane&, Real, Real) { return team::splat(0.5f); }

  static WR_FN Real term(const Plane& plane, Real along, Real aside, Real) {
    return team::keep(aside < 0.5f, fading(plane.spread * along));
  }

  // The curve is a cubic through zero.
  static WR_FN Real loss(const Direction& direction, Real load) {
    const auto& curve = direction.curve;
    return load * (curve[0][0] + load * (curve[1][0] + load * curve[2][0]));
  }
};

// Discs that may overlap, at a cost. A pair meets in a direction and in its opposite, for half
// each. The direction is the long axis of discs that have one.
struct Overlap {
  static constexpr bool kSolid = false, kWhole = false, kBuilt = false;

  static WR_FN Real reach(const Plane&, Real, Real contact) { return contact; }

  static WR_FN Real term(const Plane& plane, Real along, Real aside, Real contact) {
    const float squeeze = 1.0f - plane.long_x * plane.long_x - plane.long_y * plane.long_y;
    return team::max(contact - team::sqrt(squeeze * along * along + aside * aside),
                     team::splat(0.0f));
  }

  static WR_FN Real loss(const Direction&, Real load) { return 0.5f * load; }
};

}  // namespace windray::plane
