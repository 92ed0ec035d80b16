// The speed at every rotor of a real site, in binary64. Lengths are in rotor diameters.
// This judges what the kernels find, so it shares no code with them, and is the same on every CPU.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace nb = nanobind;

namespace {

template <int kAxes, class Number = const double>
using Array = nb::ndarray<Number, nb::ndim<kAxes>, nb::c_contig, nb::device::cpu>;

constexpr double kRotor = 0.5;  // its radius

double square(double a) { return a * a; }

// A top hat. Its depth follows the thrust at the waked speed, which is linear between its points.
struct Jensen {
  double k;
  bool overlap;
  Array<1> speeds, thrusts;
  double idle_thrust;

  double half_width(double ahead) const { return (overlap ? 2 : 1) * kRotor + k * ahead; }

  double shape(double ahead, double aside) const {
    const double radius = kRotor + k * ahead;
    return square(kRotor / radius) * (overlap ? covered(radius, aside) : 1);
  }

  double depth(double speed) const { return 1 - std::sqrt(1 - std::min(thrust(speed), 1.0)); }

  double thrust(double speed) const {
    const double *first = speeds.data(), *last = first + speeds.size() - 1;
    if (speed < *first || speed > *last) return idle_thrust;
    const size_t i = std::upper_bound(first, last + 1, speed) - first - 1;
    if (first + i == last) return thrusts(i);
    const double slope = (thrusts(i + 1) - thrusts(i)) / (first[i + 1] - first[i]);
    return thrusts(i) + slope * (speed - first[i]);
  }

  // The share of a rotor that lies in a wake at least as wide as itself.
  static double covered(double radius, double aside) {
    if (aside <= radius - kRotor) return 1;
    const auto segment = [&](double own, double other) {
      const double cosine = (square(aside) + square(own) - square(other)) / (2 * aside * own);
      const double angle = std::acos(std::clamp(cosine, -1.0, 1.0));
      return square(own) * (angle - std::sin(2 * angle) / 2);
    };
    return (segment(radius, kRotor) + segment(kRotor, radius)) / (M_PI * square(kRotor));
  }
};

// The Gaussian wake of IEA Wind Task 37, whose thrust coefficient is always 8/9.
struct Iea37 {
  double k;

  double sigma(double ahead) const { return k * ahead + 1 / std::sqrt(8.0); }
  // Beyond this the wake is under 1e-10 of its depth.
  double half_width(double ahead) const { return 7 * sigma(ahead); }

  double shape(double ahead, double aside) const {
    const double variance = square(sigma(ahead));
    return (1 - std::sqrt(1 - 1 / (9 * variance))) * std::exp(-square(aside) / (2 * variance));
  }

  double depth(double) const { return 1; }
};

// `along` and `aside` are indexed [direction, turbine]. `speeds`, indexed [direction, turbine,
// case], holds the free speeds and receives the waked ones. Deficits add as a root of squares.
template <class Wake>
void slow_down(const Wake& wake, Array<2> along, Array<2> aside, Array<3, double> speeds) {
  const size_t turbines = speeds.shape(1), cases = speeds.shape(2);
  std::vector<size_t> order(turbines);
  std::vector<double> x(turbines), y(turbines), strengths(turbines * cases), loads(cases);
  for (size_t d = 0; d < speeds.shape(0); ++d) {
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](size_t a, size_t b) { return along(d, a) < along(d, b); });
    for (size_t rank = 0; rank < turbines; ++rank) {
      x[rank] = along(d, order[rank]), y[rank] = aside(d, order[rank]);
      std::fill(loads.begin(), loads.end(), 0.0);
      for (size_t source = 0; source < rank; ++source) {
        const double ahead = x[rank] - x[source], off = std::abs(y[rank] - y[source]);
        if (off >= wake.half_width(ahead) || ahead <= 0) continue;
        const double share = square(wake.shape(ahead, off));
        for (size_t c = 0; c < cases; ++c) loads[c] += share * strengths[source * cases + c];
      }
      double* own = speeds.data() + (d * turbines + order[rank]) * cases;
      for (size_t c = 0; c < cases; ++c) {
        const double free = own[c];
        own[c] = free - std::sqrt(loads[c]);
        strengths[rank * cases + c] = square(free * wake.depth(own[c]));
      }
    }
  }
}

}  // namespace

NB_MODULE(_wakes, module) {
  module.def("jensen", [](Array<2> along, Array<2> aside, Array<3, double> speeds, double k,
                          bool overlap, Array<1> curve_speeds, Array<1> thrusts, double idle) {
    const Jensen wake{k, overlap, curve_speeds, thrusts, idle};
    const nb::gil_scoped_release unlocked;
    slow_down(wake, along, aside, speeds);
  });
  module.def("iea37", [](Array<2> along, Array<2> aside, Array<3, double> speeds, double k) {
    const nb::gil_scoped_release unlocked;
    slow_down(Iea37{k}, along, aside, speeds);
  });
}
