// What a team does with one layout of a batch. Each search returns the layout's value.
#pragma once

#include "scorer.hpp"

namespace windray::plane {

// Annealing by heat bath. A step lifts a turbine, lets it wander, perhaps offers it a place far
// away, and sets it down. With no steps it only rates the layout.
template <class Model>
WR_FN double anneal(const Plane& plane, const Item& item, const BatchSettings& settings,
                    Random& random) {
  Farm<Model> farm(plane, item);
  farm.take(item);
  Scorer<Model> scorer(farm, settings, random);
  for (int step = 0, turn = random.below(item.size); step < settings.steps; ++step) {
    if (step % item.size == 0) farm.loads.refresh(true);
    turn = turn + 1 < item.size ? turn + 1 : 0;
    const int slot = plane.fixed_count + turn;
    if (!farm.occupied(slot)) continue;
    Place place{farm.point(slot), 0.0f};
    farm.remove(slot), farm.span_tree();
    place = scorer.follow(slot, place);
    if (random.uniform() < settings.jump_share) {
      const Place far = scorer.follow(slot, scorer.seek(slot));
      const float luck = pick(team::lanes() == 0, random.gumbel() - random.gumbel());
      if (far.gain > place.gain + luck * settings.temperature) place = far;
    }
    farm.add(slot, place.point);
  }
  return farm.give(item);
}

// Makes a layout valid and whole: moves turbines into the region, drops those that then clash, and
// fills each vacancy greedily. A slot for which no window has room stays vacant.
template <class Model>
WR_FN double repair(const Plane& plane, const Item& item, const BatchSettings& settings,
                    Random& random) {
  Farm<Model> farm(plane, item);
  for (int i = 0; i < item.size; ++i) {
    const int slot = plane.fixed_count + i;
    if (item.points[i].x >= kVacant) continue;
    Real x = team::splat(item.points[i].x), y = team::splat(item.points[i].y);
    const Mask inside =
        confine(plane, settings.pattern, x, y, team::splat(plane.inset(plane.radii[slot])));
    if constexpr (Model::kWhole) x = team::round(x), y = team::round(y);
    const Point at{pick(inside, x), pick(inside, y)};
    if (at.x > kLowest && !(Model::kSolid && farm.clashes(slot, at))) farm.place(slot, at);
  }
  Scorer<Model> scorer(farm, settings, random);
  bool is_fresh = false;
  // Radii rise with the slot, and large discs are the hardest to place.
  for (int slot = farm.size - 1; slot >= plane.fixed_count; --slot) {
    if (farm.occupied(slot)) continue;
    if (!is_fresh) farm.loads.refresh(is_fresh = true);
    farm.span_tree();
    Place best{{}, kLowest};
    // A pattern that has moved a little pushes a turbine out, and its best place is then close by.
    if (const Point old = item.points[slot - plane.fixed_count];
        settings.pattern.kind && old.x < kVacant)
      best = scorer.seek_near(slot, old);
    for (int i = 0; i < settings.windows; ++i)
      if (const Place place = scorer.seek(slot); place.gain > best.gain) best = place;
    if (best.gain > kLowest) farm.add(slot, scorer.follow(slot, best).point);
  }
  return farm.give(item);
}

// Finds a good place for one vacant slot in each of several windows, and leaves the layout alone.
template <class Model>
WR_FN double propose(const Plane& plane, const Item& item, const BatchSettings& settings,
                     Random& random) {
  Farm<Model> farm(plane, item);
  farm.take(item), farm.loads.refresh(true), farm.span_tree();
  Scorer<Model> scorer(farm, settings, random);
  const int slot = plane.fixed_count + settings.slot;
  for (int i = 0; i < settings.windows; ++i) {
    const Place place = scorer.follow(slot, scorer.seek(slot));
    team::once([&] { item.places[i] = place; });
  }
  return farm.give(item);
}

// Runs `search` on each item that falls to this team.
template <class Search>
WR_FN void for_each_item(const Batch& batch, int own, Search search) {
  for (int i = own; i < batch.items; i += batch.teams) {
    Random random(batch.seed ^ 0xd1342543de82ef95ull * unsigned(i));
    const Item item{
        batch.points + 1ll * i * batch.size, batch.size, batch.places + 1ll * i * batch.places_each,
        batch.ints + 1ll * own * batch.ints_each, batch.floats + 1ll * own * batch.floats_each};
    const double value = search(item, random);
    team::once([&] { batch.values[i] = value; });
  }
}

}  // namespace windray::plane
