// Binds the grid's kernels for the CPU.
// Arrays belong to Python, which also sizes them (see farm.py); every call drops the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "grid/anneal.hpp"
#include "grid/beam.hpp"
#include "grid/greedy.hpp"
#include "grid/jensen.hpp"
#include "grid/morph.hpp"
#include "grid/tabu.hpp"
#include "module.hpp"

namespace nb = nanobind;
using namespace windray;

namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Strip = std::pair<int, int>;
using Seed = unsigned long long;

Rows rows_of(Strip strip) { return {strip.first, strip.second}; }

// A table of integers, read as one struct of integers for each row.
template <class Record, class Element>
auto* records(const Array<Element>& table) {
  using Target = std::conditional_t<std::is_const_v<Element>, const Record, Record>;
  return reinterpret_cast<Target*>(table.data());
}

int length(const Array<const int>& table) { return int(table.shape(0)); }

template <class Model>
class Kernels {
 public:
  Kernels(Array<const float> wind, int max_count, int clearance_squared, int clearance,
          int capacity, Array<int> ints, Array<float> floats)
      : farm_(FarmMemory{{wind.data(), int(wind.shape(1)), int(wind.shape(0)), max_count,
                          clearance_squared, clearance},
                         capacity,
                         ints.data(),
                         floats.data()}) {}

  void reset(Array<const int> cells) { farm_.reset(records<Cell>(cells), length(cells)); }

  double power() const { return farm_.total_power(); }
  void prune(int most) { windray::prune(farm_, most); }

  void morph(Strip strip, Array<const int> cells, float price, Array<double> values) {
    windray::morph(farm_, rows_of(strip), records<Cell>(cells), length(cells), price,
                   values.data());
  }

  bool greedy(Strip strip, int stride, int looks, Array<float> stale_gains, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, candidates_);
    return add_greedily(farm_, scorer, {rows_of(strip), stride, looks}, stale_gains.data(), random);
  }

  void refill(Strip strip, int first_stride, Array<float> stale_gains, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, candidates_);
    refill_greedily(farm_, scorer, rows_of(strip), first_stride, stale_gains.data(), random);
  }

  std::pair<float, int> anneal(Strip strip, int steps, bool exact, float temperature,
                               float reluctance, float price_rate, float slack,
                               Array<const int> proposals, float price, Seed seed) {
    Random random(seed);
    Farm<Model> farm = farm_;  // a local copy, whose pointers no store can alias
    Scorer<Model> scorer(farm, candidates_);
    const AnnealSettings settings{rows_of(strip), steps,      exact, temperature,
                                  reluctance,     price_rate, slack};
    const AnnealState state = Annealer<Model>(farm, scorer, settings, random)
                                  .run(records<Proposal>(proposals), length(proposals), price);
    return {state.price, state.moves_scored};
  }

  std::tuple<int, int, float> tabu(Strip strip, int tenure, int windows, int half_columns,
                                   int half_rows, int candidates, Array<int> trail, Seed seed) {
    Random random(seed);
    Scorer<Model> scorer(farm_, candidates_);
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
    refill_by_beam(farm_, candidates_, settings, table.data(), random);
  }

 private:
  Farm<Model> farm_;
  Candidates candidates_{};
};

template <class Model>
void bind(nb::module_& module, const char* name) {
  using Bound = Kernels<Model>;
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  nb::class_<Bound>(module, name)
      .def(nb::init<Array<const float>, int, int, int, int, Array<int>, Array<float>>())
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
