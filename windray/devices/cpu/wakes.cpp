// Binds the binary64 wakes of real sites. waked_speeds.hpp says how the arrays are indexed.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "wake_models.hpp"  // CMake lists kernels/wakes/models/ in it

namespace nb = nanobind;
using namespace windray::wakes;

namespace {

template <int kAxes, class Number = const double>
using Array = nb::ndarray<Number, nb::ndim<kAxes>, nb::c_contig, nb::device::cpu>;

// Each kind of rotor is (count, diameter, height, speeds, thrusts, idle thrust).
void run(size_t model, double k, bool overlap, nb::list kinds, Array<2> along, Array<2> aside,
         Array<3, double> speeds, Array<3, double> turbulence) {
  FlowCases flow{speeds.shape(0),
                 speeds.shape(2),
                 {},
                 along.data(),
                 aside.data(),
                 speeds.data(),
                 turbulence.size() ? turbulence.data() : nullptr};
  std::vector<ThrustCurve> curves(kinds.size());
  for (size_t i = 0; i < kinds.size(); ++i) {
    const nb::handle kind = kinds[i];
    const auto number = [&](int place) { return nb::cast<double>(kind[place]); };
    const auto at = nb::cast<Array<1>>(kind[3], false), values = nb::cast<Array<1>>(kind[4], false);
    curves[i] = {at.data(), values.data(), at.size(), number(5)};
    flow.rotors.insert(flow.rotors.end(), size_t(number(0)), {number(1), number(2), &curves[i]});
  }
  if (flow.rotors.size() != speeds.shape(1)) throw nb::value_error("the kinds do not add up");
  const nb::gil_scoped_release unlocked;
  known_models.at(model).slow_down({k, overlap}, flow);
}

}  // namespace

NB_MODULE(_wakes, module) {
  module.def("slow_down", run);
  nb::list models;
  for (const auto& [info, _] : known_models)
    models.append(nb::make_tuple(info.name, info.title, info.default_k, info.uses_thrust,
                                 info.uses_turbulence));
  module.attr("models") = models;
}
