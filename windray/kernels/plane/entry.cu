// The GPU's entry points for the plane, compiled by NVRTC with WINDRAY_MODEL set to a model policy.
#include "../team/launch.hpp"
#include "models.hpp"
#include "relax.hpp"
#include "searches.hpp"

using windray::Random;
using namespace windray::plane;
using Model = WINDRAY_MODEL;

template <auto kSearch>
WR_FN void run(const Plane& plane, const Batch& batch, const BatchSettings& settings) {
  if (this_team() >= batch.teams) return;
  for_each_item(batch, this_team(), [&](const Item& item, Random& random) {
    return kSearch(plane, item, settings, random);
  });
}

WR_KERNEL anneal_batch(Plane plane, Batch batch, BatchSettings settings) {
  run<anneal<Model>>(plane, batch, settings);
}

WR_KERNEL repair_batch(Plane plane, Batch batch, BatchSettings settings) {
  run<repair<Model>>(plane, batch, settings);
}

WR_KERNEL propose_batch(Plane plane, Batch batch, BatchSettings settings) {
  run<propose<Model>>(plane, batch, settings);
}

WR_KERNEL relax_batch(Plane plane, Batch batch, BatchSettings settings) {
  run<relax>(plane, batch, settings);
}
