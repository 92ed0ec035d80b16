// The turbines whose wakes matter to a window, copied side by side for the innermost loops.
#pragma once

#include "window.hpp"

namespace windray {

template <class Model>
struct Neighbours {
  // Those that wake some cell of the window, and those that some cell would wake.
  // Their `y` is in columns, as the model wants it.
  struct {
    SlotList x, y, wind;
  } upwind;
  struct {
    SlotList x, y, wind, load;
  } downwind;

  struct Counts {
    int upwind, downwind;
  };

  // Looks at up to kListedSlots slots, as if the turbine in `lifted` were gone. That one must lie
  // in the window, unless the number is negative.
  WR_FN Counts list(const Farm<Model>& farm, const Window& window, int lifted, int first, int end) {
    constexpr float kScale = Model::kColumnsPerRow;
    const float west = float(window.west), east = float(window.east());
    const float middle = kScale / 2 * float(window.south + window.north());
    const float covered = kScale / 2 * float(window.rows - 1) + Model::kApex;
    const float *xs = farm.x, *ys = farm.y, *winds = farm.wind, *loads = farm.load;
    long up = 0, down = 0;
    team::sync();
    for (long i = first; i < end; i += team::kWidth) {
      const Real x = team::load(xs + i), y = team::load(ys + i) * kScale;
      const Real wind = team::load(winds + i), load = team::load(loads + i);
      const Real least_dx = team::max(team::abs(y - middle) - covered, team::splat(1.0f));
      const Mask stays = team::lanes() != lifted - int(i);
      const team::Selection waking(stays & (x + least_dx <= east));
      const team::Selection waked(stays & (x - least_dx >= west));
      waking.store(upwind.x + up, x), waking.store(upwind.y + up, y);
      waking.store(upwind.wind + up, wind);
      waked.store(downwind.x + down, x), waked.store(downwind.y + down, y);
      waked.store(downwind.wind + down, wind), waked.store(downwind.load + down, load);
      up += team::count_bits(waking.bits), down += team::count_bits(waked.bits);
    }
    team::sync();
    if (lifted >= 0) {
      const Real own_x = team::splat(xs[lifted]), own_y = team::splat(ys[lifted] * kScale);
      const Real own_wind = team::splat(winds[lifted]);
      for (long i = 0; i < down; i += team::kWidth) {
        const Real term =
            farm.stored_term(team::load(downwind.x + i) - own_x, team::load(downwind.y + i) - own_y,
                             own_wind, team::load(downwind.wind + i));
        team::store(downwind.load + i, farm.less(team::load(downwind.load + i), term));
      }
      team::sync();
    }
    return {int(up), int(down)};
  }

  // Both loops start on one turbine before they have finished the last. A processor looks too
  // little ahead to overlap such long chains of arithmetic by itself.

  // What the upwind ones add to the load of a turbine on each lane's cell.
  template <class Math, class Teams>
  WR_FN Real add_terms(Real load, int count, Real x, Real y, Real wind) const {
    x += Model::kApex, y *= Model::kColumnsPerRow;
    Real range = x - upwind.x[Teams::rank()], recovery = Model::template recovery<Math>(range);
    for (long i = Teams::rank(); i < count; i += Teams::kTeams) {
      const Real next_range = x - upwind.x[i + Teams::kTeams];
      const Real next_recovery = Model::template recovery<Math>(next_range);
      const Mask waked = Model::covers(range, y - upwind.y[i]);
      load = Model::add_term(load, waked, recovery, team::splat(upwind.wind[i]), wind);
      range = next_range, recovery = next_recovery;
    }
    return load;
  }

  // Adds the output that the downwind ones would have, with a turbine on each lane's cell.
  template <class Math, class Teams>
  WR_FN Real add_outputs(Real total, int count, Real x, Real y, Real wind) const {
    x = Model::kApex - x, y *= Model::kColumnsPerRow;
    Real range = x + downwind.x[Teams::rank()], recovery = Model::template recovery<Math>(range);
    Real other = team::splat(0.0f), load = team::splat(kNoLoad);
    for (long i = Teams::rank(); i < count; i += Teams::kTeams) {
      const Real next_range = x + downwind.x[i + Teams::kTeams];
      const Real next_recovery = Model::template recovery<Math>(next_range);
      total += Model::template output<Math>(other, load);
      other = team::splat(downwind.wind[i]);
      const Mask waked = Model::covers(range, y - downwind.y[i]);
      load = Model::add_term(team::splat(downwind.load[i]), waked, recovery, wind, other);
      range = next_range, recovery = next_recovery;
    }
    return total + Model::template output<Math>(other, load);
  }
};

}  // namespace windray
