// A layout on the plane, with its loads and costs, kept up to date as turbines come and go.
#pragma once

#include "tree.hpp"
#include "turbulence.hpp"

namespace windray::plane {

// More than any turbine yields or costs, so that no layout gains by leaving one out.
constexpr double kVacancyCost = 1e4;

template <class Model>
struct Farm : Turbines {
  const Plane plane;
  Loads<Model> loads;
  Tree tree;

  // Begins with the fixed turbines alone.
  WR_FN Farm(const Plane& where, const Item& item)
      : Turbines(in_scratch(where, item)),
        plane(where),
        loads(plane, *this, yield + (1 + sectors(plane)) * stride),
        tree(x, y, size, yield + (1 + sectors(plane) + Loads<Model>::arrays(plane)) * stride,
             list + stride + kPadding) {
    team::for_each(stride, [&](int slot) { x[slot] = y[slot] = kVacant; });
    team::for_each((1 + sectors(plane)) * stride, [&](int i) { yield[i] = 0.0f; });
    for (int slot = 0; slot < plane.fixed_count; ++slot) place(slot, plane.fixed[slot]);
  }

  WR_FN bool occupied(int slot) const { return x[slot] < kVacant; }
  WR_FN Point point(int slot) const { return {x[slot], y[slot]}; }

  WR_FN void take(const Item& item) {
    for (int i = 0; i < item.size; ++i)
      if (item.points[i].x < kVacant) place(plane.fixed_count + i, item.points[i]);
  }

  // Hands the layout back, and returns its value.
  WR_FN double give(const Item& item) {
    team::for_each(item.size, [&](int i) { item.points[i] = point(plane.fixed_count + i); });
    loads.refresh(false), span_tree();
    double total = -double(tree.price(plane));
    for (int i = 0; i < size; i += team::kWidth) {
      Real loss = team::splat(0.0f);
      for (int d = 0; d < plane.direction_count; ++d)
        loss += team::load(weights_for(plane.directions[d]) + i) *
                Model::loss(plane.directions[d], team::load(loads.of(d) + i));
      const Real own = team::load(yield + i), at_x = team::load(x + i);
      const Mask vacant = (at_x >= kVacant) & (team::lanes() + i < size);
      total += double(team::sum(own)) - double(team::sum(team::keep(at_x < kVacant, loss)));
      if constexpr (Model::kBuilt) {
        const Mask is_new = (at_x < kVacant) & (team::lanes() + i >= plane.fixed_count);
        total -= double(team::sum(team::keep(is_new, plane.price(at_x, team::load(y + i)))));
      }
      total -= kVacancyCost * double(team::sum(team::keep(vacant, team::splat(1.0f))));
    }
    return total;
  }

  WR_FN void span_tree() {
    if constexpr (Model::kBuilt) tree.span(plane);
  }

  // As `add`, but the loads must be refreshed before they are used.
  WR_FN void place(int slot, Point at) { loads.place(slot, at), occupy(slot, at); }
  WR_FN void add(int slot, Point at) { loads.add(slot, at), occupy(slot, at); }

  WR_FN void remove(int slot) {
    const Point at = point(slot);
    team::once([&] { x[slot] = y[slot] = kVacant, yield[slot] = 0.0f; });
    loads.remove(slot, at);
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
  static WR_FN int sectors(const Plane& where) { return where.roses.values ? kSectors : 0; }

  static WR_FN Turbines in_scratch(const Plane& where, const Item& item) {
    const int slots = where.fixed_count + item.size, length = whole_packs(slots);
    float* const first = item.floats;
    return {first,
            first + length,
            first + 2 * length,
            sectors(where) ? first + 3 * length : nullptr,
            item.ints,
            slots,
            length};
  }

  WR_LONG_FN void occupy(int slot, Point at) {
    const float own = team::largest(plane.yield(team::splat(at.x), team::splat(at.y)));
    team::once([&] { x[slot] = at.x, y[slot] = at.y, yield[slot] = own; });
    for (int sector = 0; sector < sectors(plane); ++sector) {
      const float weight =
          team::largest(plane.roses.at(team::splat(at.x), team::splat(at.y), sector));
      team::once([&] { weights[sector * stride + slot] = weight; });
    }
  }
};

}  // namespace windray::plane
