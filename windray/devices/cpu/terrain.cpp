// Binds the flow over terrain; flow/terrain/solver.py says what it takes.
#include <nanobind/nanobind.h>

#include "arrays.hpp"
#include "flush.hpp"
#include "module.hpp"
#include "terrain/solver.hpp"

namespace nb = nanobind;
namespace terrain = windray::terrain;
using Numbers = Array<const double>;

namespace {

void begin(terrain::Solver* solver, Numbers xs, Numbers ys, Numbers ss, Numbers depths,
           Numbers roughness, double inflow_roughness, Array<float> fields) {
  const int nx = int(xs.size()) - 1, ny = int(ys.size()) - 1, nz = int(ss.size()) - 1;
  const size_t size = size_t(nx + 2) * (ny + 2) * (nz + 2), columns = size_t(nx) * ny;
  if (ny % terrain::kLateralPack || fields.size() != 6 * size || depths.size() != columns ||
      roughness.size() != columns)
    throw nb::value_error("the arrays do not fit the mesh");
  const nb::gil_scoped_release unlocked;
  [[maybe_unused]] const FlushToZero flushing;
  const auto field = [&](int i) { return fields.data() + i * size; };
  new (solver) terrain::Solver(
      {xs.data(), nx, ys.data(), ny, ss.data(), nz, depths.data(), inflow_roughness},
      roughness.data(), {field(0), field(1), field(2), field(3), field(4), field(5)});
}

float iterate(terrain::Solver& solver, int times, float courant, float order, float rotation,
              float pressure) {
  const nb::gil_scoped_release unlocked;
  [[maybe_unused]] const FlushToZero flushing;
  float imbalance = 0;
  while (times--) imbalance = solver.iterate({courant, order, rotation, pressure});
  return imbalance;
}

}  // namespace

WINDRAY_DEFINE_MODULE(WINDRAY_MODULE) {
  nb::class_<terrain::Solver>(module, "Solver")
      .def("__init__", begin, nb::keep_alive<1, 8>())
      .def("iterate", iterate);
}
