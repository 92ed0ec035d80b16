// Niayifar's wakes on the plane, in which a waked turbine's own wake is weaker and wider.
//
// A move changes wakes all the way downwind, so it cannot be followed exactly at any speed. Once a
// sweep, `refresh` solves the farm and finds what each turbine's speed and wake growth are worth to
// those behind it. Until the next, every wake stays as it was cast, and moves are charged for that.
#pragma once

#include "loads.hpp"
#include "models.hpp"

namespace windray::plane {

template <>
class Loads<Niayifar> {
 public:
  WR_FN Loads(const Plane& plane, const Turbines& turbines, float* memory)
      : plane_(plane), turbines_(turbines), memory_(memory) {
    team::for_each(arrays(plane) * turbines.stride, [&](int i) { memory[i] = 0.0f; });
  }

  static constexpr int kArraysEach = 7;  // for each direction, and as many for sorting

  static WR_FN int arrays(const Plane& plane) { return kArraysEach * (plane.direction_count + 1); }

  WR_FN const float* of(int direction) const { return array(direction, kDeficit); }

  // For a turbine that is there before the next `refresh`.
  WR_FN void place(int, Point) {}

  WR_LONG_FN void refresh(bool for_moves) {
    for (int d = 0; d < plane_.direction_count; ++d) {
      const int count = sort(d);
      solve(count);
      if (for_moves) weigh(d, count);
      const auto unsort = [&](int from, int to) {
        team::for_each(count, [&](int i) { array(d, to)[turbines_.list[i]] = sorted(from)[i]; });
      };
      unsort(kDeficit, kDeficit);
      if (!for_moves) continue;
      unsort(kStir, kStir), unsort(kSecondStir, kSecondStir), unsort(kGrowth, kGrowth);
      unsort(kAlong, kGrowthCost), unsort(kAside, kDeficitCost);
      team::for_each(turbines_.size, [&](int i) { array(d, kSpeed)[i] = 1.0f - of(d)[i]; });
    }
  }

  WR_LONG_FN void add(int slot, Point at) {
    for (int d = 0, half = plane_.direction_count / 2; d < half; ++d)
      receive(slot, at, d, d + half), cast<true>(slot, at, d, d + half);
    team::sync();
  }

  WR_LONG_FN void remove(int slot, Point at) {
    for (int d = 0, half = plane_.direction_count / 2; d < half; ++d)
      cast<false>(slot, at, d, d + half);
    team::sync();
  }

  // See the primary template.
  WR_FN Losses losses(int, Point centre, float extent, Real x, Real y) const {
    const Real zero = team::splat(0.0f);
    const Mask placed = team::lanes() > 0;
    const Window window{centre, extent, x, y};
    Losses lost{zero, zero};
    OwnWeight own_weight(plane_, x, y);
    for (int d = 0; d < plane_.direction_count; ++d) {
      const Direction& direction = plane_.directions[d];
      Real deficit = zero, stir = zero;
      each_near(
          -direction.x, -direction.y, window,
          [&](int i) { return team::load(array(d, kGrowth) + i); },
          [&](int other, Real along, Real aside) {
            const auto felt =
                Niayifar::effect(plane_, along, aside, team::splat(array(d, kGrowth)[other]));
            deficit += array(d, kSpeed)[other] * felt.deficit, stir = team::max(stir, felt.stir);
          });
      lost.own += own_weight(direction) * Niayifar::loss(direction, deficit);
      const Real growth = Niayifar::growth(plane_, stir),
                 widest = team::splat(team::largest(growth));
      each_near(
          direction.x, direction.y, window, [&](int) { return widest; },
          [&](int other, Real along, Real aside) {
            const auto felt = Niayifar::effect(plane_, team::keep(placed, along), aside, growth);
            const Real added = (1.0f - deficit) * felt.deficit;
            const Real its_growth =
                Niayifar::growth(plane_, team::max(felt.stir, team::splat(array(d, kStir)[other])));
            lost.others += turbines_.weights_for(direction)[other] *
                               Niayifar::loss(direction, added + of(d)[other]) +
                           array(d, kDeficitCost)[other] * added +
                           array(d, kGrowthCost)[other] * its_growth;
          });
    }
    return lost;
  }

 private:
  // A stir is the turbulence that one wake adds. Speed and growth are those that a wake was cast
  // with.
  enum { kDeficit, kStir, kSecondStir, kGrowth, kSpeed, kGrowthCost, kDeficitCost };
  enum { kWeight = kSpeed, kAlong = kGrowthCost, kAside = kDeficitCost };  // among the sorted ones

  WR_FN float* array(int direction, int which) const {
    return memory_ + (kArraysEach * direction + which) * turbines_.stride;
  }

  WR_FN float* sorted(int which) const { return array(plane_.direction_count, which); }

  struct Window {
    Point centre;
    float extent;
    Real x, y;
  };

  // Calls `visit(slot, along, aside)` for the turbines that lie this way from any point of a
  // window, within a wake of `growth(first slot of a pack)`.
  template <class Growth, class Visit>
  WR_FN void each_near(float way_x, float way_y, const Window& from, Growth growth,
                       Visit visit) const {
    const Real to_x = team::splat(way_x), to_y = team::splat(way_y);
    const int found = turbines_.find(from.centre, [&](Real dx, Real dy, int i) {
      const Real farthest = team::fma(dx, to_x, dy * to_y) + from.extent;
      const Real reach = Niayifar::reach(plane_, farthest, growth(i)) + from.extent;
      return (farthest >= 0.0f) & (team::abs(team::fma(dx, to_y, dy * -to_x)) < reach);
    });
    for (int i = 0; i < found; ++i) {
      const int other = turbines_.list[i];
      const Real dx = turbines_.x[other] - from.x, dy = turbines_.y[other] - from.y;
      visit(other, team::fma(dx, to_x, dy * to_y), team::abs(team::fma(dx, to_y, dy * -to_x)));
    }
  }

  // Lists the turbines from upwind to downwind, and returns their number.
  WR_FN int sort(int d) {
    const Direction& to = plane_.directions[d];
    const float *const x = turbines_.x, *const y = turbines_.y;
    const int size = turbines_.size, stride = turbines_.stride;
    float *const keys = sorted(kDeficit), *const ranks = sorted(kGrowth);
    team::sync();
    Real count = team::splat(0.0f);
    for (int i = 0; i < size; i += team::kWidth) {
      const Mask present = team::load(x + i) < kVacant;
      team::store(keys + i, present ? team::load(x + i) * to.x + team::load(y + i) * to.y
                                    : team::splat(-kLowest));
      count += team::keep(present, team::splat(1.0f));
    }
    team::sync();
    for (int i = 0; i < size; i += team::kWidth) {
      const Real own = team::load(keys + i), one = team::splat(1.0f);
      Real rank = team::splat(0.0f);
      for (int j = 0; j < size; ++j)
        rank += team::keep((keys[j] < own) | ((keys[j] == own) & (team::lanes() + i > j)), one);
      team::store(ranks + i, rank);
    }
    team::for_each(turbines_.size, [&](int slot) {
      const int rank = int(ranks[slot]);
      turbines_.list[rank] = slot, sorted(kAlong)[rank] = keys[slot];
      sorted(kAside)[rank] = x[slot] * to.y - y[slot] * to.x;
    });
    team::for_each(stride, [&](int i) {
      sorted(kDeficit)[i] = sorted(kStir)[i] = sorted(kSecondStir)[i] = sorted(kWeight)[i] = 0.0f;
    });
    return int(team::sum(count));
  }

  // Calls `visit(first rank of a pack, effect)` for the packs behind a turbine.
  template <class Visit>
  WR_FN void behind(int rank, int count, float growth, Visit visit) const {
    const float along = sorted(kAlong)[rank], aside = sorted(kAside)[rank];
    for (int i = (rank + 1) / team::kWidth * team::kWidth; i < count; i += team::kWidth) {
      const Real ahead =
          team::keep(team::lanes() + i < count, team::load(sorted(kAlong) + i) - along);
      visit(i, Niayifar::effect(plane_, ahead, team::abs(team::load(sorted(kAside) + i) - aside),
                                team::splat(growth)));
    }
  }

  static WR_FN void raise(float* most, float* second, Real stir) {
    team::store(second, team::max(team::load(second), team::min(team::load(most), stir)));
    team::store(most, team::max(team::load(most), stir));
  }

  WR_FN void solve(int count) {
    for (int rank = 0; rank < count; ++rank) {
      const float speed = 1.0f - sorted(kDeficit)[rank],
                  growth = Niayifar::growth(plane_, sorted(kStir)[rank]);
      team::once([&] { sorted(kGrowth)[rank] = growth; });
      behind(rank, count, growth, [&](int i, const Niayifar::Effect& felt) {
        team::store(sorted(kDeficit) + i, team::load(sorted(kDeficit) + i) + speed * felt.deficit);
        raise(sorted(kStir) + i, sorted(kSecondStir) + i, felt.stir);
      });
      team::sync();
    }
  }

  // The adjoint, from downwind to upwind. A weight is all that a unit of deficit costs at a
  // turbine. The two costs take the place of the sorted positions.
  WR_FN void weigh(int d, int count) {
    float *const growth_costs = array(d, kGrowthCost), *const deficit_costs =
                                                           array(d, kDeficitCost);
    for (int rank = count - 1; rank >= 0; --rank) {
      Real by_growth = team::splat(0.0f), by_speed = by_growth;
      behind(rank, count, sorted(kGrowth)[rank], [&](int i, const Niayifar::Effect& felt) {
        const Real cost = team::load(sorted(kWeight) + i) * felt.deficit;
        by_speed += cost, by_growth += cost * felt.widening;
      });
      const float deficit = sorted(kDeficit)[rank];
      const float of_growth = (1.0f - deficit) * team::sum(by_growth),
                  of_deficit = -team::sum(by_speed);
      const float own = turbines_.weights_for(plane_.directions[d])[turbines_.list[rank]] *
                        Niayifar::slope(plane_.directions[d], deficit);
      team::once([&] {
        growth_costs[rank] = of_growth, deficit_costs[rank] = of_deficit,
        sorted(kWeight)[rank] = own + of_deficit;
      });
    }
    team::for_each(count, [&](int i) {
      sorted(kAlong)[i] = growth_costs[i], sorted(kAside)[i] = deficit_costs[i];
    });
  }

  // Calls `visit(first slot of a pack, which lie ahead, distance along, distance aside)`.
  template <class Visit>
  WR_FN void around(Point at, int d, Visit visit) const {
    const float to_x = plane_.directions[d].x, to_y = plane_.directions[d].y;
    for (int i = 0; i < turbines_.size; i += team::kWidth) {
      const Real other = team::load(turbines_.x + i), dx = other - at.x,
                 dy = team::load(turbines_.y + i) - at.y;
      const Real along = team::keep(other < kVacant, dx * to_x + dy * to_y);
      visit(i, along > 0.0f, team::abs(along), team::abs(dx * to_y - dy * to_x));
    }
  }

  // What a new turbine meets, in a direction and its opposite.
  WR_FN void receive(int slot, Point at, int d, int opposite) {
    const Real zero = team::splat(0.0f);
    Real deficits[2] = {zero, zero}, stirs[2] = {zero, zero};
    around(at, d, [&](int i, Mask ahead, Real along, Real aside) {
      const auto theirs = [&](int which) {
        return ahead ? team::load(array(opposite, which) + i) : team::load(array(d, which) + i);
      };
      const auto felt = Niayifar::effect(plane_, along, aside, theirs(kGrowth));
      const Real deficit = theirs(kSpeed) * felt.deficit;
      deficits[0] += ahead ? zero : deficit,
          stirs[0] = team::max(stirs[0], ahead ? zero : felt.stir);
      deficits[1] += ahead ? deficit : zero,
          stirs[1] = team::max(stirs[1], ahead ? felt.stir : zero);
    });
    const auto keep = [&](int way, Real all_deficits, Real all_stirs) {
      const float deficit = team::sum(all_deficits), stir = team::largest(all_stirs);
      const float second = team::largest(team::keep(all_stirs < stir, all_stirs));
      team::once([&] {
        array(way, kDeficit)[slot] = deficit, array(way, kSpeed)[slot] = 1.0f - deficit;
        array(way, kStir)[slot] = stir, array(way, kSecondStir)[slot] = second;
        array(way, kGrowth)[slot] = Niayifar::growth(plane_, stir);
      });
    };
    keep(d, deficits[0], stirs[0]), keep(opposite, deficits[1], stirs[1]);
  }

  // Gives the others a turbine's wakes, or takes them back.
  template <bool kAdding>
  WR_FN void cast(int slot, Point at, int d, int opposite) {
    const auto both = [&](int which, Mask ahead) {
      return ahead ? team::splat(array(d, which)[slot]) : team::splat(array(opposite, which)[slot]);
    };
    around(at, d, [&](int i, Mask ahead, Real along, Real aside) {
      const auto felt = Niayifar::effect(plane_, along, aside, both(kGrowth, ahead));
      const Real deficit = both(kSpeed, ahead) * felt.deficit;
      const auto change = [&](int way, Real own_deficit, Real stir) {
        float *const loads = array(way, kDeficit) + i, *const most = array(way, kStir) + i,
                     *const second = array(way, kSecondStir) + i;
        if constexpr (kAdding) {
          team::store(loads, team::load(loads) + own_deficit), raise(most, second, stir);
        } else {
          team::store(loads, team::max(team::load(loads) - own_deficit, team::splat(0.0f)));
          team::store(most,
                      stir > 0.999f * team::load(most) ? team::load(second) : team::load(most));
        }
      };
      change(d, team::keep(ahead, deficit), team::keep(ahead, felt.stir));
      change(opposite, deficit - team::keep(ahead, deficit),
             felt.stir - team::keep(ahead, felt.stir));
    });
  }

  const Plane& plane_;
  const Turbines turbines_;
  float* const memory_;
};

}  // namespace windray::plane
