// Binds the binary64 wakes of real sites. waked_speeds.hpp says how the arrays are indexed.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "wakes/iea37.hpp"
#include "wakes/jensen.hpp"

namespace nb = nanobind;
using namespace windray::wakes;

namespace {

template <int kAxes, class Number = const double>
using Array = nb::ndarray<Number, nb::ndim<kAxes>, nb::c_contig, nb::device::cpu>;

ThrustCurve thrust_curve(const Array<1>& speeds, const Array<1>& values, double idle) {
  return {speeds.data(), values.data(), speeds.size(), idle};
}

template <class Wake>
void run(const Wake& wake, const Array<2>& along, const Array<2>& aside,
         const Array<3, double>& speeds) {
  const nb::gil_scoped_release unlocked;
  slow_down(wake, {speeds.shape(0), speeds.shape(1), speeds.shape(2), along.data(), aside.data(),
                   speeds.data()});
}

}  // namespace

NB_MODULE(_wakes, module) {
  module.def("jensen", [](Array<2> along, Array<2> aside, Array<3, double> speeds, double k,
                          bool overlap, Array<1> curve_speeds, Array<1> thrusts, double idle) {
    run(Jensen{k, overlap, thrust_curve(curve_speeds, thrusts, idle)}, along, aside, speeds);
  });
  module.def("iea37", [](Array<2> along, Array<2> aside, Array<3, double> speeds, double k) {
    run(Iea37{k}, along, aside, speeds);
  });
  // Replaces each speed by the induction there.
  module.def("induction",
             [](Array<1, double> speeds, Array<1> curve_speeds, Array<1> thrusts, double idle) {
               const ThrustCurve thrust = thrust_curve(curve_speeds, thrusts, idle);
               for (size_t i = 0; i < speeds.size(); ++i) speeds(i) = thrust.induction(speeds(i));
             });
}
