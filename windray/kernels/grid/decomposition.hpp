// Spreads one search over many teams. The grid is cut into strips with gaps between them; several
// teams (replicas) search each strip on private copies, and the best copy of each goes back.
#pragma once

#include "farm.hpp"

namespace windray {

struct Decomposition {
  Rows bounds;               // strips are cut to these rows
  int first, height, pitch;  // strip i begins at first + i * pitch
  int strips, replicas;
  int turn;  // which strips get the odd places left under the cap
  int capacity;
  int ints_each, floats_each;  // a team's arrays: a farm, then the search's own scratch
  int farm_ints, farm_floats;
  int* ints;
  float* floats;
  float* gains;  // one for each team, padded
  unsigned long long seed;

  WR_FN int teams() const { return strips * replicas; }

  WR_FN Rows strip(int index) const {
    const int begin = first + index * pitch;
    return {greater(begin, bounds.begin), lesser(begin + height, bounds.end)};
  }

  WR_FN int* ints_of(int team) const { return ints + 1ll * team * ints_each; }
  WR_FN float* floats_of(int team) const { return floats + 1ll * team * floats_each; }
  WR_FN unsigned long long seed_of(int team) const {
    return seed ^ 0xd1342543de82ef95ull * unsigned(team);
  }
};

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

  // Loads are copied, not summed again, as some of their sources lie beyond the halo.
  WR_FN void copy(const Farm<Model>& whole, const Decomposition& decomposition, int team) {
    const int* slots = farm.first_list;
    const int size = whole.list(rows, farm.first_list);
    farm.arrange(size, [&](int i) {
      const Cell at = whole.cell(slots[i]);
      return Cell{at.x, at.y - rows.begin};
    });
    team::for_each(size, [&](int i) { farm.load[i] = whole.load[slots[i]]; });
    const int spare = whole.grid.max_count - *whole.count;
    const int share =
        (spare + (team / decomposition.replicas + decomposition.turn) % decomposition.strips) /
        decomposition.strips;
    farm.grid.max_count = lesser(size + share, decomposition.capacity);
  }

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

// Takes each strip from its best replica, if that gained at least `least_gain`. The loads are left
// to be measured. `cells` is scratch for max_count entries.
template <class Model>
WR_FN void gather(Farm<Model>& whole, const Decomposition& decomposition, float least_gain,
                  Cell* cells) {
  int size = 0, done = 0;
  const auto take = [&](const Farm<Model>& from, Rows part, int shift) {
    const int found = from.list(part, from.first_list);
    team::for_each(found, [&](int i) {
      const Cell at = from.cell(from.first_list[i]);
      cells[size + i] = {at.x, at.y + shift};
    });
    size += found;
  };
  for (int index = 0; index < decomposition.strips; ++index) {
    const int first_team = index * decomposition.replicas;
    const int best =
        first_team + index_of_largest(decomposition.gains + first_team, decomposition.replicas);
    if (decomposition.gains[best] < least_gain) continue;
    const Subdomain<Model> subdomain(whole, decomposition, best);
    take(whole, {done, decomposition.strip(index).begin}, 0);
    take(subdomain.farm, subdomain.strip, subdomain.rows.begin);
    done = decomposition.strip(index).end;
  }
  take(whole, {done, whole.grid.height}, 0);
  whole.arrange(size, [&](int i) { return cells[i]; });
}

}  // namespace windray
