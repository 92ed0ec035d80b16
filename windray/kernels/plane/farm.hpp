// A layout on the plane, with each turbine's load from each direction, kept up to date as turbines
// come and go.
#pragma once

#include "region.hpp"

namespace windray::plane {

// More than any turbine yields or costs, so that no layout gains by leaving one out.
constexpr double kVacancyCost = 1e4;

template <class Model>
struct Farm {
  const Plane plane;
  int size, stride;  // slots in use, the fixed ones first, and the length of each array
  float *x, *y, *yield, *all_loads;
  int* list;  // scratch for slot numbers

  // Begins with the fixed turbines alone.
  WR_FN Farm(const Plane& where, const Item& item)
      : plane(where), size(where.fixed_count + item.size), stride(whole_packs(size)) {
    x = item.floats, y = x + stride, yield = y + stride, all_loads = yield + stride;
    list = item.ints;
    team::for_each(stride, [&](int slot) { x[slot] = y[slot] = kVacant, yield[slot] = 0.0f; });
    team::for_each(plane.direction_count * stride, [&](int i) { all_loads[i] = 0.0f; });
    for (int slot = 0; slot < plane.fixed_count; ++slot) add(slot, plane.fixed[slot]);
  }

  WR_FN bool occupied(int slot) const { return x[slot] < kVacant; }
  WR_FN Point point(int slot) const { return {x[slot], y[slot]}; }
  WR_FN float* loads(int direction) const { return all_loads + direction * stride; }

  WR_FN int opposite(int direction) const {
    const int half = plane.direction_count / 2;
    return direction < half ? direction + half : direction - half;
  }

  WR_FN void take(const Item& item) {
    for (int i = 0; i < item.size; ++i)
      if (item.points[i].x < kVacant) add(plane.fixed_count + i, item.points[i]);
  }

  // Hands the layout back, and returns its value.
  WR_FN double give(const Item& item) const {
    team::for_each(item.size, [&](int i) { item.points[i] = point(plane.fixed_count + i); });
    double total = 0.0;
    for (int i = 0; i < size; i += team::kWidth) {
      Real loss = team::splat(0.0f);
      for (int d = 0; d < plane.direction_count; ++d)
        loss += Model::loss(plane.directions[d], team::load(loads(d) + i));
      const Real own = team::load(yield + i);
      const Mask vacant = (team::load(x + i) >= kVacant) & (team::lanes() + i < size);
      total += double(team::sum(own)) - double(team::sum(own * loss));
      total -= kVacancyCost * double(team::sum(team::keep(vacant, team::splat(1.0f))));
    }
    return total;
  }

  WR_LONG_FN void add(int slot, Point at) {
    meet<true>(slot, at);
    const float own = team::largest(plane.yield(team::splat(at.x), team::splat(at.y)));
    team::once([&] { x[slot] = at.x, y[slot] = at.y, yield[slot] = own; });
  }

  WR_FN void remove(int slot) {
    const Point at = point(slot);
    team::once([&] { x[slot] = y[slot] = kVacant, yield[slot] = 0.0f; });
    meet<false>(slot, at);
  }

  WR_FN bool clashes(int slot, Point at) const {
    Real room = team::splat(kLowest);
    for (int i = 0; i < size; i += team::kWidth) {
      const Real dx = team::load(x + i) - at.x, dy = team::load(y + i) - at.y;
      const Real contact = team::load(plane.radii + i) + (plane.radii[slot] + plane.margin);
      room = team::max(room, contact * contact - plane.spacing_squared(dx, dy));
    }
    return team::largest(room) > 0.0f;
  }

 private:
  // Gives the others a turbine's terms and sums its own loads, or takes those terms back. One term
  // serves a direction and its opposite.
  template <bool kAdding>
  WR_FN void meet(int slot, Point at) {
    const Real zero = team::splat(0.0f);
    const float radius = plane.radii[slot];
    for (int d = 0, half = plane.direction_count / 2; d < half; ++d) {
      const float to_x = plane.directions[d].x, to_y = plane.directions[d].y;
      float *const forward = loads(d), *const backward = loads(d + half);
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
};

}  // namespace windray::plane
