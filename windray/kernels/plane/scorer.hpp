// Scores a window of places for a turbine at once, one lane for each. The places lie close
// together, so in each direction only a few turbines matter to any of them.
#pragma once

#include "../team/random.hpp"
#include "farm.hpp"

namespace windray::plane {

template <class Model>
class Scorer {
 public:
  WR_FN Scorer(const Farm<Model>& farm, const BatchSettings& settings, Random& random)
      : farm_(farm), settings_(settings), random_(random) {}

  // Lets the turbine of a vacated slot wander from a place where it may stand.
  WR_FN Place follow(int slot, Place place) {
    const float range = settings_.least_radius / settings_.most_radius;
    for (int i = 0; i < settings_.looks && place.gain > kLowest; ++i) {
      const float radius = settings_.most_radius * team::pow(range, random_.uniform());
      place = look(slot, place.point, radius, true);
    }
    return place;
  }

  // A place anywhere in the region.
  WR_FN Place seek(int slot) {
    return seek_near(slot, farm_.plane.spots[random_.below(farm_.plane.spot_count)]);
  }

  WR_FN Place seek_near(int slot, Point spot) {
    return look(slot, spot, settings_.far_radius, false);
  }

 private:
  // Draws among the centre and points around it by their Boltzmann weights. Lane 0 places nothing,
  // and so measures what the other turbines lose already.
  WR_LONG_FN Place look(int slot, Point centre, float radius, bool centre_is_valid) {
    const Plane& plane = farm_.plane;
    const Int lane = team::lanes();
    Real x = centre.x + team::keep(lane > 1, radius * (2.0f * random_.uniforms() - 1.0f));
    Real y = centre.y + team::keep(lane > 1, radius * (2.0f * random_.uniforms() - 1.0f));
    if constexpr (Model::kBuilt) keep_to_pattern(x, y);
    Mask valid =
        confine(plane, settings_.pattern, x, y, team::splat(plane.inset(plane.radii[slot])));
    if constexpr (Model::kWhole) x = team::round(x), y = team::round(y);
    const Mask stays = (lane == 1) & (Int{} + int(centre_is_valid) > 0);
    x = stays | !valid ? team::splat(centre.x) : x, y = stays | !valid ? team::splat(centre.y) : y;
    const float extent = team::largest(length(x - centre.x, y - centre.y));
    if constexpr (Model::kSolid) valid &= is_clear(slot, centre, extent, x, y);
    valid = (valid | stays) & (lane > 0);
    if (team::largest(team::keep(valid, team::splat(1.0f))) == 0.0f) return {centre, kLowest};

    const Real scored = gains(slot, centre, extent, x, y);  // every lane must take part
    const Real gain = valid ? scored : team::splat(kLowest);
    const Real drawn = team::fma(random_.gumbel(), team::splat(settings_.temperature), gain);
    const Real index = team::to_real(lane);
    const Mask chosen = index == -pick(drawn == team::largest(drawn), -index);
    return {{pick(chosen, x), pick(chosen, y)}, pick(chosen, gain)};
  }

  // Where the edge is free, every other point that lies outside is left to be moved onto it.
  WR_FN void keep_to_pattern(Real& x, Real& y) const {
    if (settings_.pattern.kind == Pattern::kFree) return;
    const Real first_x = x, first_y = y;
    settings_.pattern.snap(x, y);
    if (!settings_.pattern.free_edge) return;
    const Mask stays =
        (depth(farm_.plane, first_x, first_y).value < 0.0f) & ((team::lanes() & 1) == 0);
    x = stays ? first_x : x, y = stays ? first_y : y;
  }

  WR_FN Mask is_clear(int slot, Point centre, float extent, Real x, Real y) const {
    const float* radii = farm_.plane.radii;
    const float own = radii[slot] + farm_.plane.margin;
    const int found = farm_.find(centre, [&](Real dx, Real dy, int i) {
      const Real near = team::load(radii + i) + (own + extent);
      return farm_.plane.spacing_squared(dx, dy) < near * near;
    });
    Mask clear = x == x;
    for (int i = 0; i < found; ++i) {
      const int other = farm_.list[i];
      const Real dx = x - farm_.x[other], dy = y - farm_.y[other];
      clear &= farm_.plane.spacing_squared(dx, dy) >= (own + radii[other]) * (own + radii[other]);
    }
    return clear;
  }

  WR_FN Real gains(int slot, Point centre, float extent, Real x, Real y) const {
    const Plane& plane = farm_.plane;
    const Losses lost = farm_.loads.losses(slot, centre, extent, x, y);
    const Real gain = (plane.yield(x, y) - 1.0f) - lost.own -
                      (lost.others - pick(team::lanes() == 0, lost.others));
    if constexpr (Model::kBuilt) return gain - plane.price(x, y) - farm_.tree.price_of(plane, x, y);
    return gain;
  }

  const Farm<Model>& farm_;
  const BatchSettings settings_;
  Random& random_;
};

}  // namespace windray::plane
