// Greedy construction and its inverse: add the best cell while it pays, drop turbines that do not.
#pragma once

#include "scorer.hpp"

namespace windray {

// A gain this small is rounding, in the model's unit of power.
constexpr float kNoGain = 1e-3f;

struct GreedySettings {
  Rows strip;
  int stride;      // each look at a row scores every `stride`-th cell
  int most_looks;  // the budget of this call
};

struct Place {
  Cell cell;
  float gain;
};

template <class Model>
WR_LONG_FN Place best_in_row(const Grid& grid, Scorer<Model>& scorer, int row, int stride,
                             Random& random) {
  Place best{{0, row}, 0.0f};
  for (int west = random.below(lesser(stride, grid.width)); west < grid.width;
       west += stride * kWindowColumns) {
    const int columns = lesser(kWindowColumns, (grid.width - 1 - west) / stride + 1);
    if (scorer.open({west, stride, columns, row, 1}) == 0) continue;
    scorer.sample(1 + kWindowColumns, random);
    scorer.template score<Exact>();
    const int i = scorer.best();
    if (scorer.gain(i) > best.gain) best = {scorer.cell(i), scorer.gain(i)};
  }
  return best;
}

// Gains mostly fall as the farm fills, so a row is looked at again only while the gain remembered
// for it is the highest. `stale_gains` holds those, one for each row of the strip, and starts out
// at -kLowest. Returns whether nothing is left to add.
template <class Model>
WR_LONG_FN bool add_greedily(Farm<Model>& farm, Scorer<Model>& scorer,
                             const GreedySettings& settings, float* stale_gains, Random& random) {
  const Rows strip = settings.strip;
  for (int look = 0; look < settings.most_looks; ++look) {
    const int i = index_of_largest(stale_gains, strip.count());
    if (farm.full() || stale_gains[i] <= kNoGain) return true;
    const Place place = best_in_row(farm.grid, scorer, strip.begin + i, settings.stride, random);
    team::once([&] { stale_gains[i] = place.gain; });
    if (place.gain > kNoGain &&
        stale_gains[index_of_largest(stale_gains, strip.count())] <= place.gain)
      farm.add(place.cell);
  }
  return false;
}

template <class Model>
WR_FN void fill_strip(Farm<Model>& farm, Scorer<Model>& scorer, Rows strip, int stride,
                      float* stale_gains, Random& random) {
  constexpr int kAllLooks = 1 << 30;
  team::for_each(strip.count(), [&](int i) { stale_gains[i] = -kLowest; });
  add_greedily(farm, scorer, {strip, stride, kAllLooks}, stale_gains, random);
}

// Clears a strip and fills it again: first coarsely, which makes one refill differ from the next.
template <class Model>
WR_FN void refill_greedily(Farm<Model>& farm, Scorer<Model>& scorer, Rows strip, int first_stride,
                           float* stale_gains, Random& random) {
  farm.clear(strip);
  for (int stride = first_stride; stride > 0; stride = stride > 1 ? 1 : 0)
    fill_strip(farm, scorer, strip, stride, stale_gains, random);
}

// Drops every turbine that adds nothing, then the weakest until at most `most` are left.
template <class Model>
WR_LONG_FN void prune(Farm<Model>& farm, int most) {
  const int slots = farm.first_slot(farm.grid.height);
  float* weakness = farm.scratch;
  for (int before = -1; before != *farm.count;) {
    before = *farm.count;
    for (int slot = 0; slot < slots; ++slot) {
      const float worth = farm.occupied(slot) ? farm.worth(slot) : -kLowest;
      if (worth <= kNoGain) farm.remove(slot);
      team::once([&] { weakness[slot] = -worth; });
    }
  }
  while (*farm.count > most) {
    const int slot = index_of_largest(weakness, slots);
    const float now = -farm.worth(slot);
    team::once([&] { weakness[slot] = now; });
    if (weakness[index_of_largest(weakness, slots)] > now) continue;
    farm.remove(slot);
    team::once([&] { weakness[slot] = kLowest; });
  }
}

}  // namespace windray
