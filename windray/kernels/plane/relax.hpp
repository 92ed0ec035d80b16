// Lets discs push each other apart: L-BFGS on the sum of their squared overlaps, with each other
// and with the walls. It serves every model, since all keep their turbines apart by discs.
#pragma once

#include "../team/random.hpp"
#include "region.hpp"

namespace windray::plane {

class Relaxation {
 public:
  static constexpr int kMemory = 5;                 // steps that shape the next
  static constexpr int kVectors = 5 + 2 * kMemory;  // of scratch, each with all x and then all y

  WR_FN Relaxation(const Plane& plane, const Item& item)
      : plane_(plane),
        size_(plane.fixed_count + item.size),
        stride_(whole_packs(size_)),
        memory_(item.floats) {
    team::for_each(kVectors * 2 * stride_, [&](int i) { memory_[i] = 0.0f; });
    team::for_each(size_, [&](int i) {
      const Point at = i < plane.fixed_count ? plane.fixed[i] : item.points[i - plane.fixed_count];
      vector(kPlace)[i] = at.x, vector(kPlace)[stride_ + i] = at.y;
    });
  }

  // Returns the energy that is left. No overlap is larger than its root.
  WR_FN float run(int iterations) {
    const float enough = plane_.margin * plane_.margin / 16;
    float energy = measure(kPlace, kPush), mark = energy;
    for (int i = 1; i <= iterations && energy > enough && step(energy); ++i) {
      if (i % kPatience) continue;
      if (energy > (1.0f - kLeastProgress) * mark) break;
      mark = energy;
    }
    return energy;
  }

  WR_FN Point point(int slot) const {
    return {vector(kPlace)[slot], vector(kPlace)[stride_ + slot]};
  }

 private:
  enum { kPlace, kPush, kNextPlace, kNextPush, kWay, kMoves, kChanges = kMoves + kMemory };
  static constexpr int kPatience = 12, kHalvings = 8;
  static constexpr float kLeastProgress = 1e-3f;  // in so many steps

  WR_FN float* vector(int index) const { return memory_ + 2 * stride_ * index; }

  // The energy at a place. The push is half the way downhill, and nothing on fixed discs.
  WR_FN float measure(int place, int push) const {
    const float *xs = vector(place), *ys = xs + stride_;
    const Real zero = team::splat(0.0f);
    Real total = zero;
    team::sync();
    for (int i = 0; i < size_; i += team::kWidth) {
      const Real x = team::load(xs + i), y = team::load(ys + i),
                 radius = team::load(plane_.radii + i);
      const Int slot = team::lanes() + i;
      Arrow force;
      Real energy = wall_pressure(plane_, x, y, plane_.inset(radius), force);
      for (int other = 0; other < size_; ++other) {
        Real dx = x - xs[other], dy = y - ys[other];
        const Real distance = team::sqrt(plane_.spacing_squared(dx, dy) + 1e-30f);
        const Real along = dx * plane_.long_x + dy * plane_.long_y;
        dx -= along * plane_.long_x, dy -= along * plane_.long_y;
        const Real contact = radius + (plane_.radii[other] + 2 * plane_.margin);
        const Real overlap = team::keep(slot != other, team::max(contact - distance, zero));
        const Real share = overlap / distance;
        force = {team::fma(share, dx, force.x), team::fma(share, dy, force.y)};
        // Two discs that both move meet twice.
        energy = team::fma(overlap * (other < plane_.fixed_count ? 1.0f : 0.5f), overlap, energy);
      }
      const Mask moves = (slot >= plane_.fixed_count) & (slot < size_);
      team::store(vector(push) + i, team::keep(moves, force.x));
      team::store(vector(push) + stride_ + i, team::keep(moves, force.y));
      total += team::keep(moves, energy);
    }
    return team::sum(total);
  }

  // False if no step goes downhill.
  WR_FN bool step(float& energy) {
    choose_way();
    const float slope = dot(kWay, kPush);
    float reach = 1.0f;
    for (int i = 0; i < kHalvings && slope > 0.0f; ++i, reach /= 2) {
      combine(kNextPlace, kPlace, reach, kWay);
      const float next = measure(kNextPlace, kNextPush);
      if (!(next < energy - 1e-4f * reach * slope)) continue;
      remember();
      energy = next;
      return true;
    }
    const bool can_forget = known_ > 0;
    known_ = 0;
    return can_forget;
  }

  WR_FN void remember() {
    newest_ = (newest_ + 1) % kMemory;
    combine(kMoves + newest_, kNextPlace, -1.0f, kPlace);
    combine(kChanges + newest_, kPush, -1.0f, kNextPush);
    combine(kPlace, kNextPlace, 0.0f, kNextPlace);
    combine(kPush, kNextPush, 0.0f, kNextPush);
    const float curvature = dot(kMoves + newest_, kChanges + newest_);
    for (int age = kMemory - 1; age > 0; --age) curvatures_[age] = curvatures_[age - 1];
    curvatures_[0] = curvature;
    known_ = curvature > 1e-30f ? lesser(known_ + 1, kMemory) : 0;
  }

  // The two-loop recursion.
  WR_FN void choose_way() {
    const auto at = [&](int age) { return (newest_ + kMemory - age) % kMemory; };
    float shares[kMemory] = {};
    combine(kWay, kPush, 0.0f, kPush);
    for (int age = 0; age < known_; ++age) {
      shares[age] = dot(kMoves + at(age), kWay) / curvatures_[age];
      combine(kWay, kWay, -shares[age], kChanges + at(age));
    }
    const float scale =
        known_ ? curvatures_[0] / dot(kChanges + newest_, kChanges + newest_) : 0.3f;
    combine(kWay, kWay, scale - 1.0f, kWay);
    for (int age = known_ - 1; age >= 0; --age) {
      const float back = dot(kChanges + at(age), kWay) / curvatures_[age];
      combine(kWay, kWay, shares[age] - back, kMoves + at(age));
    }
  }

  // Each lane reads and writes only its own entries here, so these need no barrier.
  WR_FN float dot(int a, int b) const {
    Real total = team::splat(0.0f);
    for_each_pack([&](int i) { total += team::load(vector(a) + i) * team::load(vector(b) + i); });
    return team::sum(total);
  }

  WR_FN void combine(int into, int a, float factor, int b) const {
    for_each_pack([&](int i) {
      team::store(vector(into) + i, team::load(vector(a) + i) + factor * team::load(vector(b) + i));
    });
  }

  template <class Body>
  WR_FN void for_each_pack(Body body) const {
    for (int i = 0; i < size_; i += team::kWidth) body(i), body(stride_ + i);
  }

  const Plane plane_;
  const int size_, stride_;
  float* const memory_;
  float curvatures_[kMemory] = {};  // the newest first
  int newest_ = 0, known_ = 0;
};

// The value is the energy, negated. The item must have no vacancy.
WR_FN double relax(const Plane& plane, const Item& item, const BatchSettings& settings, Random&) {
  Relaxation relaxation(plane, item);
  const float energy = relaxation.run(settings.steps);
  team::for_each(item.size,
                 [&](int i) { item.points[i] = relaxation.point(plane.fixed_count + i); });
  return -double(energy);
}

}  // namespace windray::plane
