// Where turbines may stand closer than a wake is wide, they line up in straight walls across the
// wind. One that steps out of a wall wakes its neighbours, so a wall can only move as a whole.
#pragma once

#include "../team/random.hpp"
#include "farm.hpp"

namespace windray {

template <class Model>
class Walls {
 public:
  WR_FN Walls(Farm<Model>& farm, Rows strip)
      : farm_(farm), strip_(strip), pitch_(farm.grid.clearance + 1) {}

  WR_FN bool can_form() const { return pitch_ <= Model::reach(0); }

  // If a wall begins at this turbine, offers it another column by Metropolis's rule.
  WR_LONG_FN void slide(Cell foot, float temperature, Random& random) {
    if (holds({foot.x, foot.y - pitch_})) return;
    Rows rows{foot.y, foot.y + 1};
    while (holds({foot.x, rows.end - 1 + pitch_})) rows.end += pitch_;
    if (rows.count() == 1) return;
    const int distance = 1 + random.below(random.below(2) ? kShortSlide : kLongSlide);
    const int column = foot.x + (random.below(2) ? distance : -distance);
    if (column < 0 || column >= farm_.grid.width || is_blocked(rows, foot.x, column)) return;
    const Rows waked{rows.begin - farm_.halo(), rows.end + farm_.halo()};
    const double before = farm_.power_around(waked);
    move(rows, foot.x, column);
    const float gain = float(farm_.power_around(waked) - before);
    const bool accepted =
        gain > 0.0f || (temperature > 0.0f && random.uniform() < team::exp(gain / temperature));
    if (!accepted) move(rows, column, foot.x);
  }

 private:
  static constexpr int kShortSlide = 2, kLongSlide = 24;

  WR_FN bool holds(Cell at) const {
    return at.y >= strip_.begin && at.y < strip_.end && farm_.find(at) >= 0;
  }

  WR_FN bool is_blocked(Rows rows, int from, int to) const {
    const int clearance = farm_.grid.clearance, end = farm_.first_slot(rows.end + clearance);
    for (int slot = farm_.first_slot(rows.begin - clearance); slot < end; ++slot) {
      const int x = int(farm_.x[slot]);
      if (farm_.occupied(slot) && x != from && magnitude(x - to) <= clearance) return true;
    }
    return false;
  }

  WR_FN void move(Rows rows, int from, int to) {
    for (int y = rows.begin; y < rows.end; y += pitch_) {
      const int slot = farm_.find({from, y});
      farm_.remove(slot);
      farm_.add({to, y}, slot);
    }
  }

  Farm<Model>& farm_;
  const Rows strip_;
  const int pitch_;
};

}  // namespace windray
