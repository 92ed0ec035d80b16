// Spreads one search over many teams: a GPU's warps, or CPU threads. The grid is cut into strips
// with gaps between them. Each team searches a private copy of one strip, which then goes back.
// Where several teams (replicas) search the same strip, the best copy does.
#pragma once

#include "farm.hpp"

namespace windray {

struct Decomposition {
  Rows bounds;  // strips are cut to these rows
  // Strip i is `height` rows from first + i * (height + gap). Without a height, the strips form a
  // tiling: they share out all the rows, with borders that the seed moves.
  int first, height, gap;
  int strips, replicas;
  int capacity;
  int ints_each, floats_each;  // a team's arrays: a farm, then the search's own scratch
  int farm_ints, farm_floats;
  int* ints;
  float* floats;
  float* gains;  // one for each team, padded
  unsigned long long seed;

  WR_FN int teams() const { return strips * replicas; }
  WR_FN bool is_tiling() const { return height == 0; }

  // A tiling's first and last may be empty.
  WR_FN Rows strip(int index) const {
    const int begin = is_tiling() ? border(index) : first + index * (height + gap);
    const int end = is_tiling() ? border(index + 1) - gap : begin + height;
    return {clamped(begin, bounds.begin, bounds.end), clamped(end, bounds.begin, bounds.end)};
  }

  WR_FN int border(int index) const {
    const long long shift = index % strips ? int(seed % 1024) - 512 : 0;
    return bounds.begin + int((1024 * index + shift) * (bounds.count() + gap) / (1024 * strips));
  }

  // A strip's part of the places that are left under the cap. The seed picks who gets the odd ones.
  WR_FN int share(int index, int places) const {
    return (places + int((index + (seed >> 10)) % unsigned(strips))) / strips;
  }

  // Each strip needs some free places to add turbines in, but together they must not leave many.
  WR_FN float slack_each(float slack) const { return slack / team::sqrt(float(strips)); }

  WR_FN int* ints_of(int team) const { return ints + 1ll * team * ints_each; }
  WR_FN float* floats_of(int team) const { return floats + 1ll * team * floats_each; }
  WR_FN unsigned long long seed_of(int team) const {
    return seed ^ 0xd1342543de82ef95ull * unsigned(team);
  }
};

struct TilingRules {
  int least_rows, gap_rows, least_turbines;
};

// For an anneal on up to `teams` strips. They lie closer than wakes reach, so each sees the others'
// moves only after the next exchange. The caller adds the arrays and a seed.
template <class Model>
WR_HOST_FN Decomposition tiling(const Grid& grid, Rows bounds, int turbines, int teams,
                                TilingRules rules) {
  Decomposition tiles{};
  tiles.bounds = bounds, tiles.gap = greater(rules.gap_rows, grid.clearance), tiles.replicas = 1;
  const int rows = bounds.count() + tiles.gap;
  const int by_turbines = int(1ll * turbines * bounds.count() / grid.height) / rules.least_turbines;
  tiles.strips = clamped(lesser(rows / (rules.least_rows + tiles.gap), by_turbines), 1, teams);
  const int copied =
      lesser(3 * rows / (2 * tiles.strips) + 2 + 2 * halo_of<Model>(grid), grid.height);
  tiles.capacity = grid.room(copied);
  tiles.ints_each = tiles.farm_ints = farm_ints(copied, tiles.capacity);
  tiles.floats_each = tiles.farm_floats = farm_floats(copied, tiles.capacity);
  return tiles;
}

// One team's copy of a strip and its halo, on a grid of just those rows.
template <class Model>
struct Subdomain {
  Rows rows;   // of the whole grid
  Rows strip;  // of the copy
  Farm<Model> farm;

  WR_FN Subdomain(const Farm<Model>& whole, const Decomposition& decomposition, int team)
      : rows(with_halo(whole, decomposition.strip(team / decomposition.replicas))),
        strip{decomposition.strip(team / decomposition.replicas).begin - rows.begin,
              decomposition.strip(team / decomposition.replicas).end - rows.begin},
        farm(FarmMemory{cut(whole.grid, rows), decomposition.capacity, decomposition.ints_of(team),
                        decomposition.floats_of(team)}) {}

  // Returns how many turbines the copy may come to hold. Loads are copied, not summed again, as
  // some of their sources lie beyond the halo.
  WR_FN int copy(const Farm<Model>& whole, const Decomposition& decomposition, int team) {
    const int* slots = farm.listed;
    const int size = whole.list(rows, farm.listed);
    const int spare = greater(whole.grid.max_count - *whole.count, 0);
    int share = decomposition.share(team / decomposition.replicas, spare);
    // An anneal grows slowly and is copied often, so it is not worth clearing many slots for.
    if (decomposition.is_tiling()) share = lesser(share, size / 4 + kPadding);
    limit(lesser(size + share, decomposition.capacity));
    farm.arrange(size, [&](int i) {
      const Cell at = whole.cell(slots[i]);
      return Cell{at.x, at.y - rows.begin};
    });
    team::for_each(size, [&](int i) { farm.load[i] = whole.load[slots[i]]; });
    return farm.capacity;
  }

  WR_FN void limit(int turbines) { farm.capacity = farm.grid.max_count = turbines; }

 private:
  static WR_FN Rows with_halo(const Farm<Model>& whole, Rows inner) {
    return {greater(inner.begin - whole.halo(), 0),
            lesser(inner.end + whole.halo(), whole.grid.height)};
  }

  static WR_FN Grid cut(Grid grid, Rows part) {
    grid.wind += part.begin * grid.width;
    grid.height = part.count();
    return grid;
  }
};

// Runs `search(subdomain)` on the team's copy, and notes what it gained at this price.
template <class Model, class Search>
WR_FN void search_subdomain(const FarmMemory& memory, const Decomposition& decomposition, int team,
                            float price, Search search) {
  const Farm<Model> whole(memory);
  Subdomain<Model> subdomain(whole, decomposition, team);
  subdomain.copy(whole, decomposition, team);
  const double before = subdomain.farm.value(price);
  search(subdomain);
  const float gain = float(subdomain.farm.value(price) - before);
  team::once([&] { decomposition.gains[team] = gain; });
}

// Takes every strip of a tiling, and of others the best replica unless that lost. The loads are
// left to be measured. `cells` is scratch for max_count entries.
template <class Model>
WR_FN void gather(Farm<Model>& whole, const Decomposition& decomposition, Cell* cells) {
  int size = 0, done = 0;
  const auto take = [&](const Farm<Model>& from, Rows part, int shift) {
    const int found = from.list(part, from.listed);
    team::for_each(found, [&](int i) {
      const Cell at = from.cell(from.listed[i]);
      cells[size + i] = {at.x, at.y + shift};
    });
    size += found;
  };
  for (int index = 0; index < decomposition.strips; ++index) {
    int best = index * decomposition.replicas;
    if (!decomposition.is_tiling()) {
      best += index_of_largest(decomposition.gains + best, decomposition.replicas);
      if (decomposition.gains[best] < 0.0f) continue;
    }
    const Subdomain<Model> subdomain(whole, decomposition, best);
    take(whole, {done, decomposition.strip(index).begin}, 0);
    take(subdomain.farm, subdomain.strip, subdomain.rows.begin);
    done = decomposition.strip(index).end;
  }
  take(whole, {done, whole.grid.height}, 0);
  whole.rearrange(size, [&](int i) { return cells[i]; });
}

}  // namespace windray
