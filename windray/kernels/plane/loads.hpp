// Each turbine's load from each direction, for a model whose terms depend on nothing but positions.
#pragma once

#include "plane.hpp"

namespace windray::plane {

// A farm's slots, the fixed ones first.
struct Turbines {
  float *x, *y, *yield;
  float* weights;    // an array for each sector, if the plane has roses
  int* list;         // scratch for slot numbers
  int size, stride;  // slots in use, and the length of each array

  // What a share lost in this direction costs at each turbine.
  WR_FN const float* weights_for(const Direction& direction) const {
    return weights ? weights + int(direction.sector) * stride : yield;
  }

  // Lists the turbines for which `wanted(dx, dy, first slot of the pack)` holds.
  template <class Wanted>
  WR_FN int find(Point centre, Wanted wanted) const {
    const float *xs = x, *ys = y;
    int *const slots = list, found = 0;
    team::sync();
    for (int i = 0, end = size; i < end; i += team::kWidth) {
      const Real at = team::load(xs + i);
      const Mask mask = wanted(at - centre.x, team::load(ys + i) - centre.y, i) & (at < kVacant);
      found = team::append(slots, found, mask, i);
    }
    team::sync();
    return found;
  }
};

// The same at each lane's point, for one direction after another.
class OwnWeight {
 public:
  WR_FN OwnWeight(const Plane& plane, Real x, Real y)
      : plane_(plane), x_(x), y_(y), weight_(plane.yield(x, y)) {}

  WR_FN Real operator()(const Direction& direction) {
    if (plane_.roses.values && direction.sector != sector_)
      sector_ = direction.sector, weight_ = plane_.roses.at(x_, y_, int(sector_));
    return weight_;
  }

 private:
  const Plane& plane_;
  const Real x_, y_;
  Real weight_;
  float sector_ = -1;
};

// Of a turbine at each lane's point, and of the others, in yields.
struct Losses {
  Real own, others;
};

template <class Model>
class Loads {
 public:
  WR_FN Loads(const Plane& plane, const Turbines& turbines, float* memory)
      : plane_(plane), turbines_(turbines), memory_(memory) {
    team::for_each(arrays(plane) * turbines.stride, [&](int i) { memory[i] = 0.0f; });
  }

  static WR_FN int arrays(const Plane& plane) { return plane.direction_count; }

  WR_FN float* of(int direction) const { return memory_ + direction * turbines_.stride; }

  // Each takes a slot while it is vacant.
  WR_LONG_FN void add(int slot, Point at) { meet<true>(slot, at); }
  WR_FN void remove(int slot, Point at) { meet<false>(slot, at); }
  WR_FN void place(int slot, Point at) { add(slot, at); }

  // These loads are always exact.
  WR_FN void refresh(bool) {}

  // For points within `extent` of a centre. Lane 0 places nothing. The others' loss counts only
  // those that any point may wake, so it means something only against that lane.
  WR_FN Losses losses(int slot, Point centre, float extent, Real x, Real y) const {
    const Plane& plane = plane_;
    const float radius = plane.radii[slot];
    const Mask placed = team::lanes() > 0;
    Losses lost{team::splat(0.0f), team::splat(0.0f)};
    OwnWeight own_weight(plane, x, y);
    for (int d = 0, half = plane.direction_count / 2; d < 2 * half; ++d) {
      const Direction& direction = plane.directions[d];
      const Real to_x = team::splat(direction.x), to_y = team::splat(direction.y);
      const int found = turbines_.find(centre, [&](Real dx, Real dy, int i) {
        const Real farthest = team::fma(dx, to_x, dy * to_y) + extent;
        const Real reach = Model::reach(plane, farthest, team::load(plane.radii + i) + radius);
        return (farthest >= 0.0f) & (team::abs(team::fma(dx, to_y, dy * -to_x)) < reach + extent);
      });
      // Whatever a place wakes in this direction wakes the place in the opposite one.
      const float *const loads = of(d), *const weights = turbines_.weights_for(direction);
      Real own_load = team::splat(0.0f);
      for (int i = 0; i < found; ++i) {
        const int other = turbines_.list[i];
        const Real dx = turbines_.x[other] - x, dy = turbines_.y[other] - y;
        const Real along = team::fma(dx, to_x, dy * to_y);
        const Real aside = team::abs(team::fma(dx, to_y, dy * -to_x));
        const Real contact = team::splat(radius + plane.radii[other]);
        const Real term = team::keep(placed & (along >= 0.0f),
                                     Model::term(plane, team::abs(along), aside, contact));
        own_load += term;
        lost.others = team::fma(team::splat(weights[other]),
                                Model::loss(direction, term + loads[other]), lost.others);
      }
      const Direction& opposite = plane.directions[d < half ? d + half : d - half];
      lost.own += own_weight(opposite) * Model::loss(opposite, own_load);
    }
    return lost;
  }

 private:
  // Gives the others a turbine's terms and sums its own loads, or takes those terms back. One term
  // serves a direction and its opposite.
  template <bool kAdding>
  WR_FN void meet(int slot, Point at) {
    const Plane& plane = plane_;
    const float *const x = turbines_.x, *const y = turbines_.y;
    const int size = turbines_.size;
    const Real zero = team::splat(0.0f);
    const float radius = plane.radii[slot];
    for (int d = 0, half = plane.direction_count / 2; d < half; ++d) {
      const float to_x = plane.directions[d].x, to_y = plane.directions[d].y;
      float *const forward = of(d), *const backward = of(d + half);
      Real from_behind = zero, from_ahead = zero;
      for (int i = 0; i < size; i += team::kWidth) {
        const Real other = team::load(x + i), dx = other - at.x, dy = team::load(y + i) - at.y;
        const Real along = team::fma(dx, team::splat(to_x), dy * to_y);
        const Real aside = team::abs(team::fma(dx, team::splat(to_y), dy * -to_x));
        const Real exact =
            Model::term(plane, team::abs(along), aside, team::load(plane.radii + i) + radius);
        // Rounded to a fixed step, so that a removal leaves no residue for a root to magnify.
        const Real term = team::keep(other < kVacant, (exact + 0.125f) - 0.125f);
        const Real ahead = team::keep(along > 0.0f, term), behind = term - ahead;
        const Real front = team::load(forward + i), back = team::load(backward + i);
        team::store(forward + i, kAdding ? front + ahead : team::max(front - ahead, zero));
        team::store(backward + i, kAdding ? back + behind : team::max(back - behind, zero));
        from_behind += behind, from_ahead += ahead;
      }
      if constexpr (kAdding) {
        const float first = team::sum(from_behind), second = team::sum(from_ahead);
        team::once([&] { forward[slot] = first, backward[slot] = second; });
      }
    }
    team::sync();
  }

  const Plane& plane_;
  const Turbines turbines_;
  float* const memory_;
};

}  // namespace windray::plane
