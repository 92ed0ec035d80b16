// What a wake model is. Each file in models/ holds one, and needs no other change to be offered by
// site files, compared by `evaluate`, and searched. A model is built from `Options`, and gives
//
//   kInfo                      its names, and how deficits add up
//   wake(inflow)               its own `Wake`: all that it needs of one rotor in one flow case
//   cone(wake)                 outside which that wake is nothing
//   add(gap, wakes, receiver)  adds the wakes of one rotor, in every case, to another rotor
//
// Lengths are in diameters of the waking rotor.
#pragma once

#include <cstddef>

namespace windray::wakes {

constexpr double kRotor = 0.5;  // its radius

inline double square(double a) { return a * a; }

enum class Sum { kLinear, kRootOfSquares };

struct ModelInfo {
  const char *name, *title;  // in a site file, and for a reader
  Sum sum;
  double default_k;  // 0 if it has no such parameter
  bool uses_thrust, uses_turbulence;
};

struct Options {
  double k;
  bool overlap;
};

// What one rotor meets in one flow case. Turbulence is an intensity.
struct Inflow {
  double free_speed, speed, thrust, ambient_turbulence, turbulence;
};

struct Cone {
  double radius, growth;  // at the rotor, and for each unit downwind
};

// From a waking rotor to another.
struct Gap {
  double ahead;
  double aside;         // from the wake's axis to the hub, which may be higher or lower
  double mirror_aside;  // the same from the axis' image below the ground
  double radius;        // of the other rotor; 0 for a point
};

// A rotor's state in each flow case, while wakes are added to it.
struct Receiver {
  size_t cases;
  const double* free_speeds;
  double* loads;  // the sum of the deficits in m/s, or of their squares
  double* added_turbulence;
};

}  // namespace windray::wakes
