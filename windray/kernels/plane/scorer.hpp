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
    const Point spot = farm_.plane.spots[random_.below(farm_.plane.spot_count)];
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
    Mask valid = confine(plane, x, y, team::splat(plane.inset(plane.radii[slot])));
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

  WR_FN Mask is_clear(int slot, Point centre, float extent, Real x, Real y) const {
    const float* radii = farm_.plane.radii;
    const float own = radii[slot] + farm_.plane.margin;
    const int found = list(centre, [&](Real dx, Real dy, int i) {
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
    const float radius = plane.radii[slot];
    const Mask placed = team::lanes() > 0;
    Real own_loss = team::splat(0.0f), others_loss = own_loss;
    for (int d = 0; d < plane.direction_count; ++d) {
      const Direction& direction = plane.directions[d];
      const Real to_x = team::splat(direction.x), to_y = team::splat(direction.y);
      const int found = list(centre, [&](Real dx, Real dy, int i) {
        const Real farthest = team::fma(dx, to_x, dy * to_y) + extent;
        const Real reach = Model::reach(plane, farthest, team::load(plane.radii + i) + radius);
        return (farthest >= 0.0f) & (team::abs(team::fma(dx, to_y, dy * -to_x)) < reach + extent);
      });
      // Whatever a place wakes in this direction wakes the place in the opposite one.
      const float* loads = farm_.loads(d);
      Real own_load = team::splat(0.0f);
      for (int i = 0; i < found; ++i) {
        const int other = farm_.list[i];
        const Real dx = farm_.x[other] - x, dy = farm_.y[other] - y;
        const Real along = team::fma(dx, to_x, dy * to_y);
        const Real aside = team::abs(team::fma(dx, to_y, dy * -to_x));
        const Real contact = team::splat(radius + plane.radii[other]);
        const Real term = team::keep(placed & (along >= 0.0f),
                                     Model::term(plane, team::abs(along), aside, contact));
        own_load += term;
        others_loss = team::fma(team::splat(farm_.yield[other]),
                                Model::loss(direction, term + loads[other]), others_loss);
      }
      own_loss += Model::loss(plane.directions[farm_.opposite(d)], own_load);
    }
    const Real yield = plane.yield(x, y);
    return (yield - 1.0f) - yield * own_loss - (others_loss - pick(!placed, others_loss));
  }

  // Lists the turbines for which `wanted(dx, dy, first slot of the pack)` holds.
  template <class Wanted>
  WR_FN int list(Point centre, Wanted wanted) const {
    const float *xs = farm_.x, *ys = farm_.y;
    int *const slots = farm_.list, found = 0;
    team::sync();
    for (int i = 0, size = farm_.size; i < size; i += team::kWidth) {
      const Real x = team::load(xs + i);
      const Mask mask = wanted(x - centre.x, team::load(ys + i) - centre.y, i) & (x < kVacant);
      found = team::append(slots, found, mask, i);
    }
    team::sync();
    return found;
  }

  const Farm<Model>& farm_;
  const BatchSettings settings_;
  Random& random_;
};

}  // namespace windray::plane
