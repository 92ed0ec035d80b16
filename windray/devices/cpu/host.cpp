// Binds kernels/host/, but for the annealer, which needs SIMD. host.py is its typed face.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "grid/decomposition.hpp"
#include "grid/jensen.hpp"
#include "host/crystals.hpp"
#include "host/splice.hpp"
#include "host/starts.hpp"
#include "host/timetable.hpp"

namespace nb = nanobind;
using namespace windray;

namespace {

using GridFields = std::tuple<Array<const float>, int, int, int>;
using RuleFields = std::tuple<double, double, bool, double, double, double, double>;
using DemandFields = std::tuple<double, double, double, int, bool>;

template <class Struct, class Fields>
Struct from(const Fields& fields) {
  return std::apply([](auto... each) { return Struct{each...}; }, fields);
}

Grid grid_of(const GridFields& fields) {
  const auto& [wind, max_count, clearance_squared, clearance] = fields;
  return {wind.data(), int(wind.shape(1)), int(wind.shape(0)),
          max_count,   clearance_squared,  clearance};
}

template <class T>
nb::bytes bytes_of(const T* values, size_t count) {
  return nb::bytes(values, count * sizeof(T));
}

nb::bytes bytes_of(const Layout& layout) { return bytes_of(layout.data(), layout.size()); }

void bind_judge(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  module.def(
      "turbine_powers",
      [](Array<const double> wind, Array<const int> cells, Array<double> powers) {
        judge::turbine_powers(wind.data(), int(wind.shape(1)), records<Cell>(cells), length(cells),
                              powers.data());
      },
      unlocked);
  module.def(
      "first_clash",
      [](Array<const int> cells, long long clearance_squared) {
        return judge::first_clash(records<Cell>(cells), length(cells), clearance_squared);
      },
      unlocked);
}

void bind_search(nb::module_& module) {
  module.def("farm_ints", &farm_ints);
  module.def("farm_floats", &farm_floats);
  module.def("best_cuts", &best_cuts);
  module.def("tiling", [](GridFields grid, std::pair<int, int> bounds, int turbines, int teams,
                          std::tuple<int, int, int> rules) {
    const Decomposition tiles = tiling<Jensen>(grid_of(grid), from<Rows>(bounds), turbines, teams,
                                               from<TilingRules>(rules));
    return bytes_of(&tiles, 1);
  });
  module.def("on_the_windiest", [](GridFields grid, double share) {
    return bytes_of(on_the_windiest(grid_of(grid), share));
  });
  module.def("crystal", [](GridFields grid, Array<const int> guide, std::vector<double> factors,
                           double surplus, unsigned long long seed) {
    const Cell* cells = records<Cell>(guide);
    Random random(seed);
    return bytes_of(
        Crystals(grid_of(grid), {cells, cells + length(guide)}).draw(factors, surplus, random));
  });
  module.def("best_lattice", [](GridFields grid, double area) {
    const Lattice best = Crystals(grid_of(grid), {}).best_lattice(area);
    return std::tuple(best.pitch, best.period, best.shear);
  });
}

void bind_timetable(nb::module_& module) {
  module.def("gpu_preference", &gpu_preference);
  module.def("kept_share", [](RuleFields rules, double size, bool on_grid, double work) {
    return breadth_of(from<RoundRules>(rules), size, on_grid, work).kept;
  });
  module.def("book_round", [](RuleFields rules, std::vector<DemandFields> fields, int threads,
                              double seconds) {
    std::vector<Demand> demands;
    for (const DemandFields& each : fields) demands.push_back(from<Demand>(each));
    nb::list bookings;
    for (const Booking& each : book_round(from<RoundRules>(rules), demands, threads, seconds))
      bookings.append(nb::make_tuple(each.problem, each.start, each.seconds, each.width,
                                     each.takes_turns, each.portion));
    return bookings;
  });
}

}  // namespace

NB_MODULE(_host, module) {
  bind_judge(module);
  bind_search(module);
  bind_timetable(module);
}
