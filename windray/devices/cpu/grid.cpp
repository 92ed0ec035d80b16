// Binds the grid's kernels for the CPU.
// Arrays belong to Python, which also sizes them (see farm.py); every call drops the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include <memory>

#include "arrays.hpp"
#include "grid/beam.hpp"
#include "grid/greedy.hpp"
#include "grid/jensen.hpp"
#include "grid/morph.hpp"
#include "grid/tabu.hpp"
#include "host/group_anneal.hpp"
#include "module.hpp"

namespace nb = nanobind;
using namespace windray;

namespace {

using Strip = std::pair<int, int>;
using Seed = unsigned long long;

Rows rows_of(Strip strip) { return {strip.first, strip.second}; }

template <class Model>
class Kernels {
 public:
  Kernels(Array<const float> wind, int max_count, int clearance_squared, int clearance,
          int capacity, Array<int> ints, Array<float> floats, Array<const int> group)
      : farm_(FarmMemory{{wind.data(), int(wind.shape(1)), int(wind.shape(0)), max_count,
                          clearance_squared, clearance},
                         capacity,
                         ints.data(),
                         floats.data()}),
        annealer_(*records<GroupSettings>(group)) {}

  void reset(Array<const int> cells) { farm_.reset(records<Cell>(cells), length(cells)); }

  double power() const { return farm_.total_power(); }
  void prune(int most) { windray::prune(farm_, most); }

  void morph(Strip strip, Array<const int> cells, float price, Array<double> values) {
    windray::morph(farm_, rows_of(strip), records<Cell>(cells), length(cells), price,
                   values.data());
  }

  bool greedy(Strip strip, int stride, int looks, Array<float> stale_gains, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, *candidates_);
    return add_greedily(farm_, scorer, {rows_of(strip), stride, looks}, stale_gains.data(), random);
  }

  void refill(Strip strip, int first_stride, Array<float> stale_gains, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, *candidates_);
    refill_greedily(farm_, scorer, rows_of(strip), first_stride, stale_gains.data(), random);
  }

  std::tuple<float, long, long> anneal(Strip strip, int steps, bool exact, float temperature,
                                       float reluctance, float price_rate, float slack,
                                       Array<const int> proposals, float price, Seed seed) {
    const AnnealSettings settings{rows_of(strip), steps,      exact, temperature,
                                  reluctance,     price_rate, slack};
    const GroupOutcome outcome = annealer_.run(farm_, settings, records<Proposal>(proposals),
                                               length(proposals), price, seed);
    return {outcome.price, outcome.steps, outcome.work};
  }

  std::tuple<int, int, float> tabu(Strip strip, int tenure, int windows, int half_columns,
                                   int half_rows, int candidates, Array<int> trail, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, *candidates_);
    const TabuSettings settings{rows_of(strip), int(trail.shape(0)), tenure,    windows,
                                half_columns,   half_rows,           candidates};
    const TabuOutcome outcome =
        TabuWalk<Model>(farm_, scorer, settings, records<Move>(trail), random).run();
    return {outcome.moves_made, outcome.moves_kept, outcome.gain};
  }

  void beam(Strip strip, int most, int stride, float price, float toll, Array<float> table,
            Seed seed) {
    Random random(seed);
    const BeamSettings settings{rows_of(strip), int(table.shape(1)), most, stride, price, toll};
    refill_by_beam(farm_, *candidates_, settings, table.data(), random);
  }

 private:
  Farm<Model> farm_;
  GroupAnnealer<Model> annealer_;
  std::unique_ptr<Candidates<Model>> candidates_ = std::make_unique<Candidates<Model>>();
};

template <class Model>
void bind(nb::module_& module, const char* name) {
  using Bound = Kernels<Model>;
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  nb::class_<Bound>(module, name)
      .def(nb::init<Array<const float>, int, int, int, int, Array<int>, Array<float>,
                    Array<const int>>())
      .def("reset", &Bound::reset, unlocked)
      .def("refill", &Bound::refill, unlocked)
      .def("power", &Bound::power, unlocked)
      .def("prune", &Bound::prune, unlocked)
      .def("morph", &Bound::morph, unlocked)
      .def("greedy", &Bound::greedy, unlocked)
      .def("anneal", &Bound::anneal, unlocked)
      .def("tabu", &Bound::tabu, unlocked)
      .def("beam", &Bound::beam, unlocked);
}

bool runs_avx2() {
#ifdef __x86_64__
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi");
#else
  return false;
#endif
}

bool runs_avx512() {
#ifdef __x86_64__
  return runs_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512vl");
#else
  return false;
#endif
}

}  // namespace

WINDRAY_DEFINE_MODULE(WINDRAY_MODULE) {
  module.def("runs_avx2", &runs_avx2);
  module.def("runs_avx512", &runs_avx512);
  bind<Jensen>(module, "Jensen");
}
