// The GPU's entry points for grids, compiled by NVRTC with WINDRAY_MODEL set to a model policy.
// Each warp is one team, and only the teams of an annealing block wait for each other.
// devices/cuda/signatures.py repeats these parameter lists, and a test holds the two together.
#include "../team/launch.hpp"
#include "anneal.hpp"
#include "beam.hpp"
#include "decomposition.hpp"
#include "greedy.hpp"
#include "jensen.hpp"
#include "morph.hpp"
#include "patch.hpp"
#include "tabu.hpp"

using namespace windray;
using Model = WINDRAY_MODEL;

WR_FN Candidates<Model>& own_candidates() {
  __shared__ Candidates<Model> of_block[kTeamsPerBlock];
  return of_block[threadIdx.x / 32];
}

// ---- One team on the whole farm

WR_KERNEL arrange_cells(FarmMemory memory, const Cell* cells, int size) {
  Farm<Model>(memory).arrange(size, [&](int i) { return cells[i]; });
}

WR_KERNEL sum_power(FarmMemory memory, double* total) {
  const double power = Farm<Model>(memory).total_power();
  team::once([&] { *total = power; });
}

WR_KERNEL prune_farm(FarmMemory memory, int most) {
  Farm<Model> farm(memory);
  prune(farm, most);
}

WR_KERNEL morph_strip(FarmMemory memory, Rows strip, const Cell* cells, int size, float price,
                      double* values) {
  Farm<Model> farm(memory);
  morph(farm, strip, cells, size, price, values);
}

WR_KERNEL gather_strips(FarmMemory memory, Decomposition decomposition, Cell* cells) {
  Farm<Model> farm(memory);
  gather(farm, decomposition, cells);
}

// Adds the best cells of a gain map, from rows too far apart to change each other's gain. Those
// under `least_share` of the best wait, so that a binding cap is spent on good cells.
WR_KERNEL add_peaks(FarmMemory memory, Rows strip, float least_share, float* gains,
                    const int* columns) {
  Farm<Model> farm(memory);
  const float least = least_share * gains[index_of_largest(gains, strip.count())];
  const int gap = 2 * farm.halo();
  while (!farm.full()) {
    const int peak = index_of_largest(gains, strip.count());
    if (gains[peak] <= kNoGain || gains[peak] < least) return;
    farm.add({columns[peak], strip.begin + peak});
    const int first = greater(peak - gap, 0), end = lesser(peak + gap + 1, strip.count());
    team::for_each(end - first, [&](int i) { gains[first + i] = 0.0f; });
  }
}

// ---- Many teams reading the whole farm

WR_KERNEL measure_loads(FarmMemory memory, int teams) {
  Farm<Model> farm(memory);
  if (this_team() >= teams) return;
  for (int slot = this_team(); slot < *farm.count; slot += teams) farm.measure(slot);
}

// The best cell of every row.
WR_KERNEL map_gains(FarmMemory memory, Rows strip, int stride, int teams, unsigned long long seed,
                    float* gains, int* columns) {
  if (this_team() >= teams) return;
  Farm<Model> farm(memory);
  Scorer<Model> scorer(farm, own_candidates());
  for (int i = this_team(); i < strip.count(); i += teams) {
    Random random(seed + unsigned(i));
    const Place place = best_in_row(farm.grid, scorer, strip.begin + i, stride, random);
    team::once([&] { gains[i] = place.gain, columns[i] = place.cell.x; });
  }
}

// ---- Many teams, each on its own copy of a strip. The strip in `settings` is not read.

// One block for each strip of a tiling.
WR_KERNEL anneal_strips(FarmMemory memory, Decomposition decomposition, AnnealSettings settings,
                        const Proposal* proposals, int kinds, float price, AnnealState* states) {
  __shared__ Patch<Model> patch;
  __shared__ int most;
  const int own = int(blockIdx.x);
  const Farm<Model> whole(memory);
  Subdomain<Model> subdomain(whole, decomposition, own);
  WholeBlock::once([&] {
    const int capacity = subdomain.copy(whole, decomposition, own);
    team::once([&] { most = capacity; });
    patch.copy(subdomain.farm, patch.view(subdomain.farm));
  });
  subdomain.limit(most);
  settings.strip = subdomain.strip, settings.slack = decomposition.slack_each(settings.slack);
  const AnnealState state =
      Annealer<Model, WholeBlock>(patch.view(subdomain.farm), own_candidates(), settings,
                                  decomposition.seed_of(own))
          .run(proposals, kinds, price);
  WholeBlock::once([&] {
    patch.copy(patch.view(subdomain.farm), subdomain.farm);
    team::once([&] { states[own] = state; });
  });
}

WR_KERNEL tabu_strips(FarmMemory memory, Decomposition decomposition, TabuSettings settings) {
  const int own = this_team();
  if (own >= decomposition.teams()) return;
  search_subdomain<Model>(memory, decomposition, own, 0.0f, [&](Subdomain<Model>& subdomain) {
    Random random(decomposition.seed_of(own));
    Scorer<Model> scorer(subdomain.farm, own_candidates());
    settings.strip = subdomain.strip;
    Move* trail = reinterpret_cast<Move*>(decomposition.ints_of(own) + decomposition.farm_ints);
    TabuWalk<Model>(subdomain.farm, scorer, settings, trail, random).run();
  });
}

WR_KERNEL beam_strips(FarmMemory memory, Decomposition decomposition, BeamSettings settings) {
  const int own = this_team();
  if (own >= decomposition.teams()) return;
  search_subdomain<Model>(
      memory, decomposition, own, settings.price, [&](Subdomain<Model>& subdomain) {
        Random random(decomposition.seed_of(own));
        settings.strip = subdomain.strip;
        // Replicas try different tolls, or they would all find the same.
        if (own % decomposition.replicas) settings.toll *= 2.0f * random.uniform();
        float* table = decomposition.floats_of(own) + decomposition.farm_floats;
        refill_by_beam(subdomain.farm, own_candidates(), settings, table, random);
      });
}

WR_KERNEL refill_strips(FarmMemory memory, Decomposition decomposition, int first_stride) {
  const int own = this_team();
  if (own >= decomposition.teams()) return;
  search_subdomain<Model>(memory, decomposition, own, 0.0f, [&](Subdomain<Model>& subdomain) {
    Random random(decomposition.seed_of(own));
    Scorer<Model> scorer(subdomain.farm, own_candidates());
    float* stale_gains = decomposition.floats_of(own) + decomposition.farm_floats;
    refill_greedily(subdomain.farm, scorer, subdomain.strip, first_stride, stale_gains, random);
  });
}
