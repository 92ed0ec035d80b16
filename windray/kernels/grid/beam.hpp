// Beam search that clears a strip and refills it from west to east, with the rest of the farm held
// still.
//
// A new turbine's power is final, since everything upwind of it is placed. Each free cell is tried
// as the next turbine of every member of the beam at once, one lane for each member. The best of
// these children replaces the oldest member, so members that wait for a later cell are not crowded
// out by those that have just gained.
//
// Members are ranked by their gain less a toll for each turbine, which stands for the room and
// wind that it takes from those not yet placed. The best by gain and by rank are never replaced.
#pragma once

#include "greedy.hpp"

namespace windray {

struct BeamSettings {
  Rows strip;
  int width;    // members; a multiple of kPadding
  int most;     // turbines that the table holds for each member
  int stride;   // columns from one tried to the next, on average
  float price;  // what each turbine must earn
  float toll;   // as a share of what the strip's old turbines gained on average
};

template <class Model>
class Beam {
 public:
  // `table` has `width` columns, one for each member, and 4 + 3 * most + neighbours rows.
  // The neighbours are the slots that a wake from the strip can reach.
  WR_FN Beam(Farm<Model>& farm, FreeCells& free, const BeamSettings& settings, float* table)
      : farm_(farm), free_(free), settings_(settings), table_(table) {
    const int rows = Model::reach(farm.grid.width - 1);
    first_ = farm.first_slot(settings.strip.begin - rows);
    end_ = farm.first_slot(settings.strip.end + rows);
  }

  // Gives the strip the best member's turbines.
  WR_FN void run(Random& random) {
    const Rows strip = settings_.strip;
    const double old_value = farm_.value(settings_.price);
    const int old_count = *farm_.count;
    farm_.clear(strip);
    const float old_gain = float(old_value - farm_.value(settings_.price));
    toll_ = old_gain > 0.0f
                ? settings_.toll * old_gain / float(greater(old_count - *farm_.count, 1))
                : 0.0f;
    most_ = lesser(settings_.most, farm_.grid.max_count - *farm_.count);
    start();
    const int last = farm_.grid.width - 1;
    for (int x = 0;; x = lesser(last, x + 1 + random.below(2 * settings_.stride - 1))) {
      for (int first = 0; first < strip.count(); first += kWindowRows) {
        const int rows = lesser(kWindowRows, strip.count() - first);
        const Window column{x, 1, 1, strip.begin + first, rows};
        free_.find(farm_, column, -1);
        for (int i = 0; i < rows; ++i)
          if (free_.row_bits[i]) extend({x, column.south + i});
      }
      if (x == last) break;
    }
    for (int i = 0; i < int(row(kCount)[kBestGain]); ++i)
      farm_.add({int(own(i, 0)[kBestGain]), int(own(i, 1)[kBestGain])});
  }

 private:
  enum { kGain, kCount, kChildGain, kChildRank, kLoads };  // rows of the table
  enum { kBestGain, kBestRank, kFirstReplaceable };        // members

  WR_FN float* row(int index) const { return table_ + index * settings_.width; }
  WR_FN float* loads(int slot) const { return row(kLoads + slot - first_); }
  // Field 0, 1 or 2 (x, y or wind) of each member's `i`-th turbine.
  WR_FN float* own(int i, int field) const { return loads(end_ + 3 * i + field); }

  WR_FN void start() {
    team::for_each(settings_.width, [&](int member) {
      row(kGain)[member] = row(kCount)[member] = 0.0f;
      for (int slot = first_; slot < end_; ++slot) loads(slot)[member] = farm_.load[slot];
    });
  }

  WR_FN void extend(Cell at) {
    // Terms between the cell and the rest of the farm are the same for all members.
    int waked = 0;
    const float outside_load = farm_.meet(at, [&](int i, Real given) {
      team::store(farm_.scratch + i, given);
      waked = team::append(farm_.listed, waked, given > 0.0f, i);
    });
    team::sync();
    const Real wind = team::splat(farm_.grid.wind_at(at));
    for (int m = 0; m < settings_.width; m += team::kWidth) {
      Real load = team::splat(outside_load);
      Mask barred = team::load(row(kCount) + m) >= float(most_);
      for (int i = 0; i < longest_; ++i) {
        const Real dx = float(at.x) - team::load(own(i, 0) + m);
        const Real dy = float(at.y) - team::load(own(i, 1) + m);
        barred |= farm_.grid.clashes(dx, dy);
        const Real range = dx + Model::kApex;
        const Mask covered = Model::covers(range, dy * Model::kColumnsPerRow);
        load = Model::add_term(load, covered, Model::template recovery<Exact>(range),
                               team::load(own(i, 2) + m), wind);
      }
      Real gain = farm_.power(wind, load) - settings_.price;
      for (int i = 0; i < waked; ++i) {
        const int slot = farm_.listed[i];
        const Real other = team::splat(farm_.wind[slot]), before = team::load(loads(slot) + m);
        gain += farm_.power(other, before + farm_.scratch[slot]) - farm_.power(other, before);
      }
      gain =
          barred | (gain <= toll_ / 2) ? team::splat(kLowest) : gain + team::load(row(kGain) + m);
      team::store(row(kChildGain) + m, gain);
      team::store(row(kChildRank) + m, gain - toll_ * team::load(row(kCount) + m));
    }
    team::sync();
    const int parent = index_of_largest(row(kChildRank), settings_.width);
    if (row(kChildGain)[parent] > kLowest / 2) adopt(parent, at, waked);
  }

  WR_FN void adopt(int parent, Cell at, int waked) {
    const int child = oldest_, count = int(row(kCount)[parent]);
    const float gain = row(kChildGain)[parent];
    oldest_ = oldest_ + 1 < settings_.width ? oldest_ + 1 : kFirstReplaceable;
    if (count == longest_) {
      team::for_each(settings_.width,
                     [&](int member) { put(member, count, 0.0f, kFarAway, 0.0f); });
      ++longest_;
    }
    copy(parent, child);
    team::for_each(waked, [&](int i) {
      const int slot = farm_.listed[i];
      loads(slot)[child] += farm_.scratch[slot];
    });
    team::once([&] {
      put(child, count, float(at.x), float(at.y), farm_.grid.wind_at(at));
      row(kGain)[child] = gain;
      row(kCount)[child] += 1.0f;
    });
    if (gain > row(kGain)[kBestGain]) copy(child, kBestGain);
    if (rank(child) > rank(kBestRank)) copy(child, kBestRank);
  }

  WR_FN float rank(int member) const { return row(kGain)[member] - toll_ * row(kCount)[member]; }

  WR_FN void put(int member, int i, float x, float y, float wind) {
    own(i, 0)[member] = x, own(i, 1)[member] = y, own(i, 2)[member] = wind;
  }

  WR_FN void copy(int from, int to) {
    team::for_each(kLoads + end_ - first_ + 3 * longest_,
                   [&](int i) { row(i)[to] = row(i)[from]; });
  }

  Farm<Model>& farm_;
  FreeCells& free_;
  const BeamSettings settings_;
  float* table_;
  int first_, end_, most_ = 0;
  int longest_ = 0, oldest_ = kFirstReplaceable;
  float toll_ = 0.0f;
};

// The toll turns away turbines that gain little, so greedy picks those up afterwards. Under a price
// they are not wanted yet.
template <class Model>
WR_FN void refill_by_beam(Farm<Model>& farm, Candidates<Model>& candidates,
                          const BeamSettings& settings, float* table, Random& random) {
  Beam<Model>(farm, candidates.free, settings, table).run(random);
  Scorer<Model> scorer(farm, candidates);
  if (settings.price == 0.0f) fill_strip(farm, scorer, settings.strip, 1, table, random);
}

}  // namespace windray
