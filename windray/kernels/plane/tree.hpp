// The shortest tree through the substation and the new turbines. With each turbine's distance from
// the substation, it is how the search feels the array cables.
#pragma once

#include "region.hpp"

namespace windray::plane {

class Tree {
 public:
  // Of scratch, for each slot; one slot more stands for the substation.
  static constexpr int kFloats = 3 + kPadding;

  WR_FN Tree(const float* x, const float* y, int size, float* floats, int* ints)
      : x_(x), y_(y), size_(size), stride_(whole_packs(size)), floats_(floats), order_(ints) {}

  WR_FN float price(const Plane& plane) const { return plane.tree_price * length_; }

  // Prim's algorithm. It must follow any change of the turbines, before a price is asked for.
  WR_LONG_FN void span(const Plane& plane) {
    if (!plane.tree_price) return;
    float *const keys = floats_, *const parents = keys + stride_, *const edges = parents + stride_;
    team::for_each(stride_, [&](int i) {
      keys[i] = i >= plane.fixed_count && x_[i] < kVacant ? kLowest / 2 : kLowest;
    });
    Point newest{plane.substation_x, plane.substation_y};
    length_ = 0.0f, count_ = 0;
    for (int slot = size_;; ++count_) {
      for (int i = 0; i < size_; i += team::kWidth) {
        const Real dx = team::load(x_ + i) - newest.x, dy = team::load(y_ + i) - newest.y;
        const Real key = team::load(keys + i), nearness = -team::fma(dx, dx, dy * dy);
        const Mask nearer = (nearness > key) & (key > kLowest);
        team::store(keys + i, nearer ? nearness : key);
        team::store(parents + i, nearer ? team::splat(float(slot)) : team::load(parents + i));
      }
      team::sync();
      if (keys[slot = index_of_largest(keys, size_)] == kLowest) return;
      const float edge = team::sqrt(-keys[slot]);
      team::once([&] { order_[count_] = slot, edges[slot] = edge, keys[slot] = kLowest; });
      length_ += edge, newest = {x_[slot], y_[slot]};
    }
  }

  // What a turbine at each lane's point would add, by Chin and Houck's pass from the leaves in. A
  // node holds the longest edge on its way to the point that may still be dropped.
  WR_LONG_FN Real price_of(const Plane& plane, Real x, Real y) const {
    if (!plane.tree_price) return team::splat(0.0f);
    const float *const parents = floats_ + stride_, *const edges = parents + stride_;
    const auto held = [&](int slot) { return floats_ + 3 * stride_ + slot * team::kWidth; };
    team::store(held(size_), length(x - plane.substation_x, y - plane.substation_y));
    for (int i = 0; i < count_; ++i)
      team::store(held(order_[i]), length(x - x_[order_[i]], y - y_[order_[i]]));
    Real added = team::splat(0.0f);
    for (int i = count_ - 1; i >= 0; --i) {
      const Real own = team::load(held(order_[i])), edge = team::splat(edges[order_[i]]);
      float* const parent = held(int(parents[order_[i]]));
      added += team::min(own, edge) - edge;
      team::store(parent, team::min(team::load(parent), team::max(own, edge)));
    }
    return plane.tree_price * (added + team::load(held(size_)));
  }

 private:
  const float *x_, *y_;
  int size_, stride_;
  float* floats_;
  int* order_;  // in which the slots joined
  int count_ = 0;
  float length_ = 0.0f;
};

}  // namespace windray::plane
