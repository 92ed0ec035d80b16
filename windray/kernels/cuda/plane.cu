// The GPU's entry points for the plane, compiled by NVRTC with WINDRAY_MODEL set to a model policy.
#include "../plane/models.hpp"
#include "../plane/relax.hpp"
#include "../plane/searches.hpp"
#include "launch.hpp"

using windray::Random;
using namespace windray::plane;
using Model = WINDRAY_MODEL;

template <auto kSearch>
WR_FN void run(const Plane& plane, const Batch& batch, const Effort& effort) {
  if (this_team() >= batch.teams) return;
  for_each_item(batch, this_team(), [&](const Item& item, Random& random) {
    return kSearch(plane, item, effort, random);
  });
}

WR_KERNEL anneal_batch(Plane plane, Batch batch, Effort effort) {
  run<anneal<Model>>(plane, batch, effort);
}

WR_KERNEL mend_batch(Plane plane, Batch batch, Effort effort) {
  run<mend<Model>>(plane, batch, effort);
}

WR_KERNEL scout_batch(Plane plane, Batch batch, Effort effort) {
  run<scout<Model>>(plane, batch, effort);
}

WR_KERNEL relax_batch(Plane plane, Batch batch, Effort effort) { run<relax>(plane, batch, effort); }
