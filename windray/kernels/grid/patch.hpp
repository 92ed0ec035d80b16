// Room for the turbines of a strip and its halo in a GPU's shared memory.
#pragma once

#include "farm.hpp"

namespace windray {

template <class Model>
struct Patch {
  static constexpr int kSlots = 448, kRows = 127;

  float x[kSlots], y[kSlots], wind[kSlots], load[kSlots];
  int count, row_start[kRows + 1];

  // The same farm with its turbines here, or the farm itself if they do not fit.
  WR_FN Farm<Model> view(Farm<Model> farm) {
    if (farm.capacity + kPadding > kSlots || farm.grid.height > kRows) return farm;
    farm.x = x, farm.y = y, farm.wind = wind, farm.load = load;
    farm.count = &count, farm.row_start = row_start;
    return farm;
  }

  static WR_FN void copy(const Farm<Model>& from, const Farm<Model>& to) {
    team::for_each(from.capacity + kPadding, [&](int i) {
      to.x[i] = from.x[i], to.y[i] = from.y[i], to.wind[i] = from.wind[i],
      to.load[i] = from.load[i];
    });
    team::for_each(from.grid.height + 1, [&](int i) { to.row_start[i] = from.row_start[i]; });
    team::once([&] { *to.count = *from.count; });
  }
};

}  // namespace windray
